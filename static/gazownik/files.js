// The theme writes a chosen file's name into the nearest text box, which is right only for its own widget.
document.addEventListener("change", (event) => {
  if (!event.target.matches(".gz-file")) return;
  event.stopPropagation();
  if (event.target.files.length) event.target.closest(".gz-drop")?.submit();
}, true);

// On the dashboard, a file may be dropped anywhere.
for (const kind of ["dragover", "drop"]) {
  document.addEventListener(kind, (event) => {
    const input = document.querySelector(".gz-drop input[type=file]");
    if (!input || !event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    if (kind === "drop") {
      input.files = event.dataTransfer.files;
      input.form.submit();
    }
  });
}
