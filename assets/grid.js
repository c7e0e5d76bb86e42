// The Your grid page: send what is dropped or pasted, and show the answer. See callbacks/grid.py.
(app => {
  const FAILED =
    "The server gave no answer. Check that it runs, and the connection. If both are well, its log has the cause.";
  let shown = null; // The files and choices that the lists of columns belong to.
  let good = null; // The last of those that gave a grid, with its answer.
  let stale = null; // The lists that React is about to replace.
  let flying = null;

  const byId = id => document.getElementById(id);
  const tooLarge = bytes => bytes > Number(byId("grid").dataset.most);

  function refuse(message) {
    app.setProps("grid-refusal", {children: message});
    app.setProps("grid-problem", {hidden: false});
  }

  function refuseSize() {
    flying?.abort();
    refuse(byId("grid").dataset.tooLarge);
    reveal("grid-problem");
  }

  // Once React has drawn the answer, bring it into sight. A list that was changed keeps the focus.
  async function reveal(id, changed) {
    await app.until(() => byId(id)?.checkVisibility() && !stale?.isConnected);
    const control = controlFor(changed);
    if (!control || id === "grid-problem") byId(id).scrollIntoView({block: "nearest"});
    (control ?? byId(id)).focus({preventScroll: !control});
  }

  function show(attempt, {summary, refusal, columns}) {
    if (summary) app.setProps("grid-summary", {children: summary});
    if (refusal) refuse(refusal);
    else app.setProps("grid-problem", {hidden: true});
    // A choice that makes the files unreadable must stay in reach, to be taken back.
    if (columns || attempt.files !== shown?.files) {
      // A list keeps what was picked in it unless it is made anew.
      const fresh = columns && {...columns, props: {...columns.props, key: `${performance.now()}`}};
      stale = byId("grid-columns").firstElementChild;
      app.setProps("grid-columns", {children: fresh});
    }
    shown = attempt;
  }

  async function send(attempt, changed) {
    flying?.abort();
    const own = (flying = new AbortController());
    const page = byId("grid");
    const names = Object.keys(attempt.files);
    byId("grid-doing").textContent =
      `Reading ${names.length > 1 ? `${names.length} files` : names[0]}…`;
    page.classList.add("reading");
    let answer;
    try {
      const headers = {"Content-Type": "application/json"};
      const response = await fetch(page.dataset.path, {
        method: "POST",
        headers,
        body: JSON.stringify(attempt),
        signal: own.signal,
      });
      answer = response.ok ? await response.json() : null;
    } catch {
      answer = null;
    }
    if (own === flying) page.classList.remove("reading");
    if (own.signal.aborted || !page.isConnected) return;
    if (answer) show(attempt, answer);
    else refuse(FAILED);
    if (answer?.query) {
      good = {attempt, answer};
      const cleared = Object.fromEntries(Object.keys(app.page.query).map(name => [name, ""]));
      app.set({...cleared, ...answer.query}, {mend: true});
    }
    reveal(answer?.query ? "grid-summary" : "grid-problem", changed);
  }

  function controlFor(key) {
    const holder = [...document.querySelectorAll("[data-column]")].find(
      ({dataset}) => dataset.column === key,
    );
    const control = holder?.querySelector("select, input");
    return control?.checkVisibility() ? control : null;
  }

  // Take files as data URLs. One that was too large for the browser to read comes empty.
  function take(urls, names) {
    const contents = urls.map(url => url?.match(/^[^,]*,(.*)/s)?.[1] ?? "");
    const bytes = contents.reduce((sum, content) => sum + Math.floor(content.length * 0.75) - 2, 0);
    if (tooLarge(bytes) || !urls.every(Boolean)) return refuseSize();
    send({files: Object.fromEntries(names.map((name, at) => [name, contents[at]])), chosen: {}});
  }

  app.dropped = (urls, names) => {
    if (!urls) return;
    take(urls, names);
    // Or the same file, dropped again, would be no change.
    app.setProps("upload", {contents: null});
  };

  // Back from Explore, the columns can still be changed.
  app.recallGrid = async page => {
    if (page?.path !== "/grid" || !good || good.answer.query.network !== page.query.network) return;
    await new Promise(requestAnimationFrame);
    await app.until(() => byId("grid"));
    show(good.attempt, good.answer);
  };

  function paste() {
    const reader = new FileReader();
    reader.onload = () => take([reader.result], ["Pasted table"]);
    reader.readAsDataURL(new Blob([byId("grid-text").value]));
  }

  function choose(key, value) {
    // A table's other role has other fields.
    const table = key.endsWith(".role") ? key.slice(0, -"role".length) : null;
    const kept = Object.entries(shown.chosen).filter(
      ([other]) => !table || !other.startsWith(table),
    );
    // The next choice may come before the answer to this one.
    shown = {files: shown.files, chosen: {...Object.fromEntries(kept), [key]: value}};
    send(shown, key);
  }

  function confirm() {
    const lists = [...document.querySelectorAll("#grid-columns fieldset select")].filter(
      list => list.value,
    );
    const taken = lists.map(list => [list.closest("[data-column]").dataset.column, list.value]);
    send({files: shown.files, chosen: {...shown.chosen, ...Object.fromEntries(taken)}});
  }

  document.addEventListener("toolarge", ({target}) => target.id === "grid" && refuseSize());

  document.addEventListener("change", ({target}) => {
    const key = target.closest("[data-column]")?.dataset.column;
    if (key) choose(key, target.value.trim());
  });

  document.addEventListener("click", ({target}) => {
    const {example} = target.dataset;
    if (example) byId("grid-text").value = example;
    if (example || target.id === "grid-paste") paste();
    if (target.id === "grid-confirm") confirm();
    if (target.id === "grid-cancel") flying.abort();
  });
})((window.gridstab ??= {}));
