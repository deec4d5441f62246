// The theme writes a chosen file's name into the nearest text box, which is right only for its own widget.
document.addEventListener("change", (event) => event.target.matches(".gz-file") && event.stopPropagation(), true);
