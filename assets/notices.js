// The foot of the page: notices, alerts, failures and the progress of a job. Text stays text.
(app => {
  let notices = [],
    alerts = [],
    failures = [],
    shown = "";

  function element(tag, className, ...children) {
    const made = Object.assign(document.createElement(tag), {className});
    made.append(...children);
    return made;
  }

  function button(label, onclick) {
    return Object.assign(element("button", "button", label), {onclick});
  }

  function render() {
    const quiet = [...new Set(notices.flat())];
    const loud = [...new Map([...alerts, ...failures].map(item => [item.text, item])).values()];
    const content = JSON.stringify([quiet, loud]);
    if (content === shown) return;
    shown = content;
    const notes = element("p", "notes", ...quiet.map(text => element("span", "", text, " ")));
    notes.tabIndex = 0;
    const boxes = loud.map(({text, label, act, calm}) =>
      element("div", calm ? "alert calm" : "alert", element("p", "", text), button(label, act)),
    );
    document
      .getElementById("notices")
      .replaceChildren(element("div", "alerts", ...boxes), quiet.length ? notes : "");
    // A page that fills the screen leaves this much room.
    document.documentElement.style.setProperty("--notes", `${notes.offsetHeight}px`);
  }

  app.showNotices = (channel, texts) => {
    notices[channel] = texts;
    render();
  };

  app.alert = (texts, {label = "Dismiss", retry = app.clearAlerts} = {}) => {
    if (texts.length) alerts.push({text: texts.join("\n"), label, act: retry});
    render();
  };

  app.clearAlerts = () => {
    alerts = [];
    render();
  };

  app.showFailures = (failed, act) => {
    failures = failed.map(({text, label, calm}) => ({text, label, calm, act}));
    render();
  };

  app.forgetNotices = () => {
    [notices, alerts, failures] = [[], [], []];
    render();
  };

  app.showWork = (label, done) => {
    const bar = document.getElementById("working-bar");
    document.getElementById("working").hidden = !label;
    document.getElementById("working-label").textContent = label ? `${label}…` : "";
    if (done) bar.value = done;
    else bar.removeAttribute("value");
  };
})((window.gridstab ??= {}));
