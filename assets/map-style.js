// How the map looks at each zoom: Cytoscape's stylesheet, and the still picture beneath it.
(app => {
  const css = (app.css = name =>
    getComputedStyle(document.documentElement).getPropertyValue(name).trim());

  // Marks grow with the room that each node has on the screen, but only so far: zooming in must
  // pull a crowd apart.
  app.mapStyle = (cy, scene) => {
    const zoom = cy.zoom(),
      [x1, y1, x2, y2] = scene.box;
    const room = zoom * Math.sqrt(Math.max((x2 - x1) * (y2 - y1), 2e5) / scene.count);
    const size = Math.min(Math.max(0.24 * room, 3), 22),
      px = pixels => pixels / zoom;
    const thin = Math.min(Math.max(size / 9, 0.8), 1.6),
      thick = Math.min(Math.max(0.6 * size, 4.5), 9);
    const width = link => px(thin + (thick - thin) * link.data("weight"));
    // Cytoscape's own size for an arrow, which is meant for widths near 1, is undone.
    const arrow = link =>
      (px(2 + size / 5 + 2 * zoom * width(link)) / Math.max((13.37 * width(link)) ** 0.9, 29)) *
      3.2;
    const type = parseFloat(getComputedStyle(cy.container()).fontSize);
    const arrows = size >= 7 ? "triangle" : "none";
    const glow = colour => ({
      "underlay-color": colour,
      "underlay-opacity": 0.55,
      "underlay-padding": px(thick / 2 + 4),
    });
    return Object.entries({
      node: {
        width: px(size),
        height: px(size),
        "background-color": "white",
        "border-color": css("--muted"),
        "border-width": px(size < 7 ? 0.5 : 1),
        "overlay-opacity": 0,
        "underlay-shape": "ellipse",
        label: size >= 12 ? "data(label)" : "",
        "font-size": px(type * (size >= 18 ? 0.86 : 0.68)),
        color: css("--muted"),
        "font-family": css("--font"),
        "text-margin-y": px(-1),
        "text-outline-color": "white",
        "text-outline-width": px(1.5),
        "text-max-width": px(110),
        "text-wrap": "ellipsis",
      },
      "node.relay": {
        shape: "diamond",
        width: px(1.5 * size),
        height: px(1.5 * size),
        "z-index": 2,
        "border-color": css("--relay"),
        "border-width": px(Math.min(Math.max(size / 5, 0.7), 3)),
      },
      edge: {
        width,
        "curve-style": size >= 7 ? "bezier" : "straight",
        "control-point-step-size": px(0.8 * size),
        "line-color": css("--line-strong"),
        "arrow-scale": arrow,
        "overlay-opacity": 0,
      },
      "edge.on": {"mid-target-arrow-shape": arrows},
      "edge.back": {"mid-source-arrow-shape": arrows},
      "edge[?out], edge.lost": {
        "line-style": "dashed",
        "line-dash-pattern": [px(4), px(4)],
        width: px(1.5),
      },
      "edge[?out]": {"line-color": css("--ink"), width: px(2), ...glow(css("--line-strong"))},
      "edge.over": {...glow(css("--over")), "underlay-opacity": 0.4},
      "edge.lit": glow(css("--lit")),
      ".picked": {...glow(css("--picked")), "z-index": 3},
    }).map(([selector, style]) => ({selector, style}));
  };

  // The still picture of a large network, and a selection that lies in it.
  app.drawBackdrop = (cy, scene) => {
    const canvas = document.getElementById("backdrop");
    if (!canvas) return;
    const scale = devicePixelRatio * cy.zoom(),
      {x, y} = cy.pan();
    [canvas.width, canvas.height] = [cy.width(), cy.height()].map(side =>
      scene.still ? side * devicePixelRatio : 0,
    );
    if (!scene.still) return;
    const pen = canvas.getContext("2d"),
      {points, ends} = scene.still;
    const stroke = (pairs, colour, width) => {
      Object.assign(pen, {
        strokeStyle: css(colour),
        lineWidth: width / scale,
        lineCap: width > 1 ? "round" : "butt",
      });
      for (const [from, to] of pairs) {
        pen.beginPath();
        pen.moveTo(...from);
        pen.lineTo(...to);
        pen.stroke();
      }
    };
    pen.setTransform(scale, 0, 0, scale, x * devicePixelRatio, y * devicePixelRatio);
    stroke(
      ends.map(([from, to]) => [points[from], points[to]]),
      "--backdrop",
      1,
    );
    const [first, last = first?.map(at => at + 1e-3)] = scene.ring ?? [];
    if (first) stroke([[first, last]], "--picked", 12 * devicePixelRatio);
  };
})((window.gridstab ??= {}));
