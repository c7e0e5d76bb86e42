// Save the map, with its legend, or a chart as a PNG.
(app => {
  const SCALE = 2;

  async function ofMap() {
    const map = document.getElementById("map"),
      legend = document.querySelector(".legend");
    const [area, strip] = [map, legend].map(part => part.getBoundingClientRect());
    const canvas = Object.assign(document.createElement("canvas"), {
      width: SCALE * area.width,
      height: SCALE * (strip.bottom - area.top),
    });
    const pen = canvas.getContext("2d"),
      backdrop = document.getElementById("backdrop");
    pen.fillStyle = "white";
    pen.fillRect(0, 0, canvas.width, canvas.height);
    pen.scale(SCALE, SCALE);
    const live = await createImageBitmap(map._cyreg.cy.png({output: "blob", scale: SCALE}));
    for (const layer of [backdrop, live])
      if (layer.width) pen.drawImage(layer, 0, 0, area.width, area.height);
    pen.translate(-area.left, -area.top);
    for (const part of legend.querySelectorAll("i, span, .key-title")) copy(part, pen);
    return canvas.toDataURL();
  }

  // Draw one swatch or label of the legend where the page has it.
  function copy(part, pen) {
    const style = getComputedStyle(part);
    if (part.matches("i")) {
      const {x, y, width, height} = part.getBoundingClientRect();
      const outline = new Path2D(
        part.matches(".diamond")
          ? `M${x} ${y + height / 2} l${width / 2} ${-height / 2} l${width / 2} ${height / 2} l${-width / 2} ${height / 2}z`
          : `M${x} ${y} h${width} v${height} h${-width}z`,
      );
      Object.assign(pen, {fillStyle: style.backgroundColor, strokeStyle: style.borderTopColor});
      pen.fill(outline);
      if ((pen.lineWidth = parseFloat(style.borderTopWidth)) > 0) pen.stroke(outline);
    } else if (!part.children.length) {
      const {x, y, height} = part.getBoundingClientRect();
      Object.assign(pen, {
        fillStyle: style.color,
        font: `${style.fontSize} ${style.fontFamily}`,
        textBaseline: "middle",
      });
      pen.fillText(part.textContent, x, y + height / 2);
    }
  }

  function ofChart(id) {
    const chart = document.querySelector(`#${id} .js-plotly-plot`);
    return Plotly.toImage(chart, {format: "png", width: 720, height: 440, scale: SCALE});
  }

  document.addEventListener("click", async ({target}) => {
    const id = target.closest("[data-picture]")?.dataset.picture;
    if (id) app.save(`${id}.png`, await (id === "map" ? ofMap() : ofChart(id)));
  });
})((window.gridstab ??= {}));
