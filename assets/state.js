// The open page's settings, and their two mirrors: the URL and the controls.
(app => {
  const GESTURE_MS = 1000; // Changes of one setting this close together are one step of Back.
  const URL_MS = 120; // Browsers limit how often the URL may change.
  const kept = {}; // The settings last seen in the sections that share a case.
  let visits = 0,
    gesture = {},
    urlTimer;

  const all = selector => document.querySelectorAll(selector);
  app.setProps = (id, props) => window.dash_clientside.set_props(id, props);
  app.value = name => app.page.query[name] ?? app.page.defaults[name] ?? "";
  app.list = name => [app.page.query[name] ?? []].flat();

  // Wait for something that React or a lazily loaded script has yet to make.
  app.until = async find => {
    const page = app.page;
    while (page === app.page) {
      const found = find();
      if (found) return found;
      await new Promise(resume => setTimeout(resume, 15));
    }
    return new Promise(() => {});
  };

  function parsed(search) {
    const pairs = new URLSearchParams(search);
    return Object.fromEntries(
      [...pairs.keys()].map(name => {
        const values = pairs.getAll(name);
        return [name, values.length > 1 ? values : values[0]];
      }),
    );
  }

  function address(path, query) {
    const pairs = Object.entries(query).flatMap(([name, value]) =>
      [value].flat().map(v => [name, v]),
    );
    const search = new URLSearchParams(pairs).toString().replaceAll("%3A", ":");
    return search ? `${path}?${search}` : path;
  }

  function writeUrl() {
    clearTimeout(urlTimer);
    urlTimer = null;
    if (app.page)
      history.replaceState({visit: app.page.visit}, "", address(app.page.path, app.page.query));
  }

  app.start = () => {
    app.leave();
    app.page = app.guess = null;
    const visit = `${performance.timeOrigin}/${++visits}`;
    app.setProps("address", {
      data: {path: location.pathname, query: parsed(location.search), visit},
    });
    app.expect(() => !app.page && visit.endsWith(`/${visits}`), app.start);
  };

  app.go = url => {
    writeUrl();
    history.pushState(null, "", url);
    app.start();
  };

  app.opened = async page => {
    if (!page?.visit.endsWith(`/${visits}`)) return;
    app.page = page;
    gesture = {};
    document.title = `${page.title} · gridstab`;
    const section = `/${page.path.split("/")[1]}`;
    for (const link of all("#header nav a")) {
      const here = link.getAttribute("href").split("?")[0] === section;
      link.ariaCurrent = here ? "page" : null;
      if (here) page.shares = "keep" in link.dataset;
    }
    writeUrl();
    await new Promise(requestAnimationFrame);
    if (app.page !== page) return;
    scrollTo(0, 0);
    mirror();
    app.enter();
    for (const holder of all("[data-slider]")) {
      app
        .until(() => holder.querySelector("[role=slider]"))
        .then(thumb => {
          thumb.ariaLabel = holder.dataset.label;
        });
    }
  };

  // Change settings; an empty value unsets one. A mend by the server is no step of Back.
  app.set = (changes, {slider, mend} = {}) => {
    const {page} = app;
    const names = Object.keys(changes).filter(
      name => page && `${changes[name]}` !== `${app.value(name)}`,
    );
    if (!names.length) return;
    if (!mend) {
      if (`${names}` !== gesture.names || !slider || Date.now() - gesture.time > GESTURE_MS) {
        writeUrl();
        history.pushState(history.state, "");
      }
      gesture = {names: `${names}`, time: Date.now()};
      if (!slider) app.guess = null;
      app.clearAlerts();
    }
    for (const name of names) {
      if (changes[name].length) page.query[name] = changes[name];
      else delete page.query[name];
    }
    if (slider) urlTimer ??= setTimeout(writeUrl, URL_MS);
    else writeUrl();
    // A value beyond its slider needs a longer one, and longer axes.
    if (names.some(outOfReach)) return app.start();
    app.pump();
    mirror(names, slider);
  };

  function outOfReach(name) {
    const ends = document.querySelector(`[data-slider="${name}"]`)?.dataset;
    return ends && (Number(app.value(name)) > ends.high || Number(app.value(name)) < ends.low);
  }

  app.slid = (name, value) => {
    if (app.page && typeof value === "number" && value !== Number(app.value(name))) {
      const moved = value - app.value(name),
        {step} = document.querySelector(`[data-slider="${name}"]`).dataset;
      // One notch is likely to be followed by the next.
      app.guess =
        Math.abs(moved) < 1.5 * step
          ? {[name]: `${+(value + Math.sign(moved) * step).toFixed(10)}`}
          : null;
      app.set({[name]: `${value}`}, {slider: name});
    }
  };

  // Show the settings in the controls: these, or all.
  function mirror(names, slider) {
    const due = name => !names || names.includes(name);
    for (const select of all("select[data-name]")) {
      const value = app.value(select.dataset.name);
      if (![...select.options].some(option => option.value === value))
        select.add(new Option(value, value));
      select.value = value;
    }
    for (const button of all("[data-choice]")) {
      const [[name, value]] = Object.entries(JSON.parse(button.dataset.set));
      button.ariaPressed = app.value(name) === value;
    }
    for (const {
      dataset: {typed: name},
    } of all("[data-typed]")) {
      if (due(name))
        app.setProps(`set-${name}`, {value: app.value(name).replace(/^(node|link):/, "")});
    }
    for (const {
      dataset: {slider: name},
    } of all("[data-slider]")) {
      const value = Number(app.value(name));
      if (due(name) && name !== slider && !isNaN(value)) app.setProps(`slider-${name}`, {value});
    }
    if (app.page.shares) kept.query = app.page.query;
    for (const link of all("a[data-keep]")) {
      link.setAttribute("href", address(link.getAttribute("href").split("?")[0], kept.query ?? {}));
    }
  }

  addEventListener("popstate", () => {
    clearTimeout(urlTimer);
    urlTimer = null;
    gesture = {};
    if (!app.page || history.state?.visit !== app.page.visit) return app.start();
    app.page.query = parsed(location.search);
    app.clearAlerts();
    app.pump();
    mirror();
  });

  document.addEventListener("change", ({target}) => {
    const name = target.dataset.name ?? target.closest("[data-typed]")?.dataset.typed;
    const cleared = (target.dataset.clears?.split(" ") ?? []).map(other => [other, ""]);
    if (name) app.set({...Object.fromEntries(cleared), [name]: target.value.trim()});
  });

  document.addEventListener("click", async event => {
    const hit = selector => event.target.closest(selector);
    const link = hit("a[href^='/']:not([download], [target])");
    if (link && !(event.ctrlKey || event.metaKey || event.shiftKey)) {
      event.preventDefault();
      app.go(link.href);
    }
    if (hit("[data-set]")) app.set(JSON.parse(hit("[data-set]").dataset.set));
    for (const menu of all("details.menu[open]")) {
      if (hit("details.menu") !== menu || hit("button")) menu.open = false;
    }
    if (hit("#copy-link")) copyLink(hit("#copy-link"));
  });

  document.addEventListener("keydown", ({key}) => {
    if (key === "Escape") for (const menu of all("details.menu[open]")) menu.open = false;
  });

  async function copyLink(button) {
    writeUrl();
    try {
      await navigator.clipboard.writeText(location.href);
      button.textContent = "Copied";
      setTimeout(() => (button.textContent = "Copy link"), 1500);
    } catch {
      // Browsers offer no clipboard to a page that a classroom's server gives over plain HTTP.
      prompt("Copy this link:", location.href);
    }
  }
})((window.gridstab ??= {}));
