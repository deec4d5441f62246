// Enter and the arrows move between readings, Ctrl+Enter saves, and a pasted column fills downwards.
window.addEventListener("DOMContentLoaded", () => {
  const inputs = [...document.querySelectorAll("input[data-last]")];

  function showUse(input) {
    const typed = input.value.replace(/\s/g, "").replace(",", ".");
    const use = Math.round(Number(typed)) - Number(input.dataset.last);
    const cell = input.closest("tr").querySelector("output");
    cell.textContent = typed === "" ? "" : Number.isNaN(use) ? "?" : use.toLocaleString("pl-PL");
    cell.classList.toggle("gz-error", !(use >= 0));
  }

  inputs.forEach((input, place) => {
    showUse(input);
    input.addEventListener("input", () => showUse(input));
    input.addEventListener("keydown", (event) => {
      if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) return input.form.requestSubmit();
      const step = { Enter: 1, ArrowDown: 1, ArrowUp: -1 }[event.key];
      if (!step) return;
      event.preventDefault();
      const next = inputs[place + step] ?? (step > 0 ? input.form.querySelector("[type=submit]") : input);
      next.focus();
      next.select?.();
    });
    input.addEventListener("paste", (event) => {
      const lines = event.clipboardData.getData("text").trimEnd().split(/\r?\n/);
      if (lines.length < 2) return;
      event.preventDefault();
      inputs.slice(place, place + lines.length).forEach((target, row) => {
        target.value = lines[row].trim();
        showUse(target);
      });
    });
  });
  (document.querySelector("input[aria-invalid]") ?? inputs[0])?.focus();
});
