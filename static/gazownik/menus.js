// An open menu closes on Escape, or on a click elsewhere.
const openMenus = () => document.querySelectorAll(".gz-menu[open]");
document.addEventListener("click", (event) => openMenus().forEach((menu) => (menu.open = menu.contains(event.target))));
document.addEventListener("keydown", (event) => {
  if (event.key !== "Escape") return;
  for (const menu of openMenus()) {
    menu.open = false;
    menu.querySelector("summary").focus();
  }
});

// The theme and Select2 leave some controls without a name for a screen reader.
window.addEventListener("load", () => {
  for (const box of document.querySelectorAll(".select2-selection")) {
    const label = box.closest(".select2").previousElementSibling.labels[0]?.textContent.trim();
    box.removeAttribute("aria-labelledby");
    for (const part of [box, box.querySelector("[role=textbox]")]) if (label) part?.setAttribute("aria-label", label);
  }
  for (const field of document.querySelectorAll("td[data-label] :is(input, select):not([type=hidden], [aria-label])")) {
    field.setAttribute("aria-label", field.closest("td").dataset.label);
  }
});
