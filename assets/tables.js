// The full table of layouts/full_table.py. The grid is large, so it loads only when it is wanted.
(app => {
  const digits = new Intl.NumberFormat("en", {
    minimumSignificantDigits: 3,
    maximumSignificantDigits: 3,
    maximumFractionDigits: 0,
    roundingPriority: "morePrecision",
  });
  // These write numbers as gridstab_core/output/numbers.py does.
  const power = value => {
    if (value === null || value === 0) return value === 0 ? "0" : "–";
    const size = Math.abs(value);
    return (
      (value < 0 ? "−" : "") +
      (size < 1e-4 ? size.toExponential(1).replace(/-(\d)$/, "-0$1") : digits.format(size))
    );
  };
  window.dashAgGridFunctions = {
    power,
    share: value =>
      value === null ? "–" : value > 0 && value < 1e-5 ? "< 0.001 %" : `${power(100 * value)} %`,
    flag: value => (value ? "yes" : "no"),
  };

  let api, columnsShown, latest;
  const live = () => (api?.isDestroyed() ? null : api);

  app.fillTable = async table => {
    latest = table;
    if (!table) return;
    if (!live()) {
      app.setProps("table-holder", {children: table.grid});
      await app.until(() => document.querySelector("#table-holder .ag-root"));
      [api, columnsShown] = [await dash_ag_grid.getApiAsync("full-table"), null];
    }
    if (latest !== table) return;
    if (columnsShown !== (columnsShown = JSON.stringify(table.columns))) {
      app.setProps("full-table", {columnDefs: table.columns});
      app.clearSearch();
      await app.until(() => document.querySelector("#table-holder .ag-header-cell"));
    }
    api.setGridOption("rowData", table.rows);
    app.showRow(app.value("select"));
  };

  app.clearSearch = () => {
    if (!live()) return;
    app.setProps("table-search", {value: ""});
    api.setGridOption("quickFilterText", "");
  };

  app.showRow = pick => {
    const row = live()?.getRowNode(pick);
    if (row?.displayed) api.ensureNodeVisible(row);
  };

  function choose({type, key, target}) {
    const pick = target.closest(".ag-row")?.getAttribute("row-id");
    if (pick && (type === "click" || key === "Enter")) app.set({select: pick});
  }
  document.addEventListener("click", choose);
  document.addEventListener("keydown", choose);

  document.addEventListener("input", ({target}) => {
    if (target.id === "table-search") live()?.setGridOption("quickFilterText", target.value);
  });

  document.addEventListener("click", async ({target}) => {
    if (!JSON.parse(target.closest("[data-set]")?.dataset.set ?? "{}").table) return;
    const card = await app.until(() => document.querySelector("#table-card:not([hidden])"));
    card.scrollIntoView({block: "nearest", behavior: "smooth"});
  });
})((window.gridstab ??= {}));
