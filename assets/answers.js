// Apply a lane's answer to the page. callbacks/pages.py lists the keys.
(app => {
  const FRAME_MS = 160;
  let charts = {}; // Each chart's parts, by the channel of the lane that gave them.
  let show = null; // The frames that are playing.

  app.appliers = {
    props(changes) {
      for (const [id, props] of Object.entries(changes)) {
        if (document.getElementById(id)) app.setProps(id, props);
      }
    },

    charts(figures, lane) {
      for (const [id, figure] of Object.entries(figures)) {
        (charts[id] ??= [])[lane.channel] = figure;
        // The more urgent lane has the newer axes, and its marks go on top.
        const parts = charts[id].filter(Boolean);
        const data = parts.toReversed().flatMap(part => part.data);
        app.setProps(id, {figure: {data, layout: parts[0].layout}});
      }
    },

    map: paint => app.paintMap(paint),
    table: table => app.hold(app.fillTable(table)),
    notices: (texts, lane) => app.showNotices(lane.channel, texts),
    alerts: texts => app.alert(texts),
    mend: changes => app.set(changes, {mend: true}),
    download: ({name, content}) => app.save(name, `data:application/octet-stream;base64,${content}`),

    frames(frames, lane) {
      const next = frames.values();
      const timer = setInterval(() => {
        const {value, done} = next.next();
        if (done) clearInterval(timer);
        else app.apply(value, lane);
      }, FRAME_MS);
      clearInterval(show?.timer);
      show = {lane, timer, undo: null};
    },

    undo: answer => (show.undo = answer),
  };

  app.apply = (answer, lane) => {
    for (const [key, value] of Object.entries(answer)) {
      app.appliers[key](value, lane);
    }
  };

  // Frames describe the settings that they were made for, so they end when those change.
  app.interrupt = lane => {
    if (show?.lane !== lane) return;
    clearInterval(show.timer);
    app.apply(show.undo ?? {}, lane);
    show = null;
  };

  app.forgetCharts = () => (charts = {});

  app.forget = () => {
    clearInterval(show?.timer);
    show = null;
    app.forgetCharts();
    app.forgetMap();
    app.forgetNotices();
  };

  app.save = async (name, url) => {
    const href = URL.createObjectURL(await (await fetch(url)).blob());
    Object.assign(document.createElement("a"), {href, download: name}).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  };
})((window.gridstab ??= {}));
