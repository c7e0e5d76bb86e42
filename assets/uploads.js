// dcc.Upload would refuse a large file in silence, or read all of it first. So sizes are checked
// before it sees them, against the data-most of an element around it, which is told "toolarge".
(app => {
  function checkSize(event) {
    const holder = event.target.closest?.("[data-most]");
    const files = [...((event.dataTransfer ?? event.target).files ?? [])];
    if (!holder || files.reduce((sum, file) => sum + file.size, 0) <= holder.dataset.most) return;
    event.preventDefault();
    event.stopPropagation();
    event.target.dispatchEvent(new DragEvent("dragleave", {bubbles: true}));
    holder.dispatchEvent(new Event("toolarge", {bubbles: true}));
  }
  document.addEventListener("drop", checkSize, true);
  document.addEventListener("change", checkSize, true);

  document.addEventListener("toolarge", ({target}) => {
    if (target.dataset.alert) app.alert([target.dataset.alert]);
  });

  // Hand a dcc.Upload's file to a lane.
  app.uploaded = (id, lane, content, name) => {
    if (!content) return;
    app.setProps(id, {contents: null}); // Or the same file, dropped again, would be no change.
    app.clearAlerts();
    app.ask(lane, {content, name});
  };
})((window.gridstab ??= {}));
