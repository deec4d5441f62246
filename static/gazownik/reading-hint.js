// Shows the previous reading, and the use that the typed one implies.
window.addEventListener("load", () => {
  const box = document.getElementById("reading-hint");
  if (!box || !document.getElementById("id_value")) return;
  const form = box.closest("form");
  let latest = 0;

  async function refresh() {
    const query = new URLSearchParams({
      meter: form.elements.meter?.value ?? box.dataset.meter,
      date: form.elements.date.value,
      value: form.elements.value.value,
    });
    if (form.elements.rolled_over.checked) query.set("rolled_over", "1");
    const ticket = ++latest;
    const hint = await (await fetch(`${box.dataset.url}?${query}`)).json();
    if (ticket !== latest) return;
    box.replaceChildren(...[...hint.lines, hint.warning].filter(Boolean).map((text) => {
      const line = document.createElement("p");
      line.textContent = text;
      return line;
    }));
    box.className = `gz-note ${hint.warning ? "gz-warn" : "gz-info"}`;
    box.hidden = !hint.lines.length;
  }

  form.addEventListener("input", refresh);
  form.addEventListener("focusout", refresh);
  django.jQuery(form).on("change", refresh);
  refresh();
});
