// Keep each lane of the open page in step with the settings. See callbacks/pages.py.
//
// A lane's wish is the request that it would make now. It asks whenever its wish is not the one
// shown, but never with a request in flight: Dash drops superseded answers, so an ungated drag
// would paint nothing until it ended. Work that the server calls slow goes to the one job channel.
(app => {
  const SILENCE_MS = 15000;
  const JOB_DELAY_MS = 250; // Let a drag pause before long work starts on its position.
  const SILENT = "The server is not answering. Check that it runs, and the connection.";
  let lanes = [],
    entered = false,
    job = null,
    jobTimer,
    tickets = 0;
  const holds = new Set();

  app.enter = () => {
    entered = true;
    lanes = app.page.lanes.map((lane, channel) => ({...lane, channel}));
    app.alert(app.page.alerts);
    app.pump();
  };

  app.leave = () => {
    entered = false;
    lanes = [];
    holds.clear();
    runJob();
    app.forget();
    document.body.dataset.state = "busy";
  };

  // The page is not ready until this work of the browser's own is done.
  app.hold = async work => {
    holds.add(work);
    await work;
    if (holds.delete(work)) app.pump();
  };

  // Say so if something is still awaited after a long while.
  app.expect = (awaited, retry) =>
    setTimeout(() => {
      if (awaited()) app.alert([SILENT], {label: "Try again", retry});
    }, SILENCE_MS);

  function wishOf(lane, changes) {
    const {path, context} = app.page,
      query = {...app.page.query, ...changes};
    const names = lane.needs && !query[lane.needs] ? [] : lane.follows;
    const own = Object.fromEntries(
      names.filter(name => name in query).map(name => [name, query[name]]),
    );
    return JSON.stringify({
      job: `${path} ${lane.name}`,
      path,
      query: own,
      extra: {...context, ...lane.extra},
    });
  }

  const leader = () => lanes.find(lane => lane.leads);
  const isWanted = lane => (lane.on_demand ? lane.extra : lane.wish !== lane.shown);
  const hasFailed = lane => lane.failure?.wish === lane.wish;
  const isSlow = lane => lane.slow === lane.wish && !hasFailed(lane);

  app.pump = () => {
    if (!entered) return;
    for (const lane of lanes) {
      const wish = wishOf(lane);
      if (lane.on_demand && hasFailed(lane) && wish !== lane.wish) lane.extra = null;
      if (wish !== lane.wish) app.interrupt(lane);
      lane.wish = wish;
    }
    const lead = leader();
    const blocked = lane => lead && lane !== lead && isWanted(lead);
    for (const lane of lanes) {
      if (isWanted(lane) && lane.early?.wish === lane.wish)
        receive(lane, lane.early, lane.early.reply);
    }
    const pending = lanes.filter(lane => isWanted(lane) && !hasFailed(lane) && !blocked(lane));
    for (const lane of pending) {
      if (!lane.flying && !lane.resting && !isSlow(lane)) send(lane);
    }
    if (app.guess && !pending.length && !holds.size)
      lanes.filter(lane => lane.ahead).forEach(askAhead);
    const behind = lanes.filter(isWanted).map(lane => lane.name);
    for (const part of document.querySelectorAll("[data-lane], [data-lane-in]")) {
      const name = part.dataset.lane ?? app.value(part.dataset.laneIn);
      part.classList.toggle("stale", behind.includes(name));
    }
    document.body.classList.toggle("unset", behind.includes(lead?.name));
    runJob(pending.find(isSlow));
    app.showFailures(
      lanes.filter(hasFailed).map(lane => lane.failure),
      () => {
        for (const lane of lanes) lane.failure = lane.slow = null;
        app.pump();
      },
    );
    document.body.dataset.state = pending.length || holds.size ? "busy" : "ready";
  };

  const requestOf = lane => ({ticket: ++tickets, wish: lane.wish, lead: leader()?.shown});

  function askAhead(lane) {
    const wish = wishOf(lane, app.guess);
    app.guess = null;
    // Only once this step has been painted.
    requestAnimationFrame(() =>
      setTimeout(() => {
        if (lanes.includes(lane) && !lane.flying && wish !== lane.wish)
          send(lane, {wish, early: true});
      }),
    );
  }

  function send(lane, other) {
    const request = (lane.flying = {...requestOf(lane), ...other});
    app.setProps(`ask-${lane.channel}`, {data: {ticket: request.ticket, wish: request.wish}});
    setTimeout(() => {
      if (lane.flying === request) app.told({ticket: request.ticket, error: SILENT});
    }, SILENCE_MS);
  }

  // Dash says nothing when a request fails, so the page has to see that for itself.
  const plainFetch = window.fetch;
  window.fetch = (url, options) => {
    const lost = () => {
      const ticket = Number(`${options?.body}`.match(/"ticket":(\d+),"wish"/)?.[1]);
      if (ticket) app.told({ticket, error: SILENT});
    };
    const reply = plainFetch(url, options);
    reply.then(response => response.ok || lost(), lost);
    return reply;
  };

  app.told = reply => {
    const lane = lanes.find(lane => reply && lane.flying?.ticket === reply.ticket);
    if (!lane) return;
    const request = lane.flying;
    lane.flying = null;
    const read = {...reply, answer: reply.answer && JSON.parse(reply.answer)};
    if (request.early) lane.early = read.answer && {...request, reply: read};
    else if (reply.slow) lane.slow = request.wish;
    else receive(lane, request, read);
    if (lane.rest) {
      lane.resting = setTimeout(() => {
        lane.resting = null;
        app.pump();
      }, 1000 * lane.rest);
    }
    app.pump();
  };

  function receive(lane, request, {answer, error}) {
    if (error && lane.on_demand) {
      lane.extra = null;
      app.alert([error]);
    } else if (error) {
      lane.failure = {wish: request.wish, text: error, label: "Try again"};
    } else if (lane.leads || request.lead === leader()?.shown) {
      if (lane.leads) {
        for (const other of lanes) other.shown = null;
        app.forgetCharts();
      }
      Object.assign(lane, {shown: request.wish, failure: null, slow: null, extra: null});
      lane.wish = wishOf(lane);
      app.apply(answer, lane);
    }
  }

  // Make this lane's wish the running job; with no lane, stop any.
  function runJob(lane) {
    if (job?.lane === lane && job?.wish === lane?.wish) return;
    clearTimeout(jobTimer);
    if (job?.started) app.setProps("job-cancel", {data: job.ticket});
    job = lane && {lane, ...requestOf(lane)};
    app.showWork(lane?.doing);
    if (!job) return;
    jobTimer = setTimeout(() => {
      job.started = true;
      app.setProps("job-request", {data: {...JSON.parse(job.wish), ticket: job.ticket}});
    }, JOB_DELAY_MS);
  }

  app.progressed = progress => {
    if (job && job.ticket === progress?.ticket) app.showWork(job.lane.doing, progress.done);
  };

  app.finished = reply => {
    if (!job || job.ticket !== reply?.ticket) return;
    job.started = false;
    const done = job;
    runJob();
    done.lane.slow = null;
    receive(done.lane, done, reply);
    app.pump();
  };

  app.ask = (name, extra) => {
    Object.assign(lanes.find(lane => lane.name === name) ?? {}, {extra, failure: null});
    app.pump();
  };

  function cancel() {
    for (const lane of lanes.filter(isSlow)) {
      lane.failure = {
        wish: lane.wish,
        text: `Cancelled: ${lane.doing}.`,
        label: "Resume",
        calm: true,
      };
    }
    app.pump();
  }

  document.addEventListener("click", ({target}) => {
    const asks = target.closest("[data-ask]")?.dataset;
    if (asks) app.ask(asks.ask, JSON.parse(asks.extra ?? "{}"));
    const stops = target.closest("[data-stop]")?.dataset.stop;
    if (stops) app.interrupt(lanes.find(lane => lane.name === stops));
    if (target.closest("#cancel")) cancel();
  });
})((window.gridstab ??= {}));
