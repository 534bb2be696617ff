// The causes over time: their share of the targets in view, and then a row for each blind target.

function timelineView({ site, moments, spells }, player) {
  const box = byId("timeline"), count = site.targets.length;
  const strip = (parent, kind) =>
    add(parent, "svg", { class: kind, viewBox: `0 0 ${site.endMs} 1`, preserveAspectRatio: "none" });
  const timeAt = (event) => {
    const { left, width } = event.currentTarget.getBoundingClientRect();
    return ((event.clientX - left) / width) * site.endMs;
  };

  // [moment][cause]: the share of the targets in view that this cause and those before it blind.
  const stacks = indices(moments.frame.length).map((moment) => {
    const states = moments.targets.subarray(moment * count, (moment + 1) * count);
    const blind = site.causes.map(() => 0);
    let inView = 0;
    for (const state of states) {
      inView += state === COVERED || state > 0;
      if (state > 0) blind[state] += 1;
    }
    let sum = 0;
    return blind.map((each) => (sum += each) / (inView || 1));
  });
  const top = Math.max(...stacks.map((stack) => stack.at(-1)), 0.01);
  byId("most-blind").textContent = `blind, up to ${Math.ceil(100 * top - 1e-9)}%`;
  const shares = strip(byId("shares"), "stack");
  for (const cause of indices(site.causes.length, 1).reverse()) {
    const steps = stacks.map((stack, moment) => `H${10 * moments.frame[moment]}V${1 - stack[cause] / top}`);
    if (spells.cause.includes(cause)) add(shares, "path", { class: site.causes[cause], d: `M0 1${steps.join("")}H${site.endMs}V1Z` });
  }
  shares.onclick = (event) => player.goTo(player.momentAt(timeAt(event)));
  for (const ms of ticks(0, site.endMs, 5)) {
    add(byId("times"), "span", {}, `${ms / 1000} s`).style.left = `${(100 * ms) / site.endMs}%`;
  }
  site.causes.forEach((cause, n) => spells.cause.includes(n) && addKey(byId("cause-keys"), cause, `${cause}: ${site.meanings[n]}`));

  const total = (own) => own.reduce((sum, spell) => sum + player.lengthOf(spell), 0);
  const worst = [...player.spellsOf].map(([target, own]) => [total(own), target, own]).sort((a, b) => b[0] - a[0]);
  const rows = new Map(worst.map(([, target, own]) => {
    const row = add(box, "div", { class: "row" }), id = site.targets[target];
    add(row, "button", { title: `The longest spell of ${id}` }, id).onclick = () => player.chooseTarget(target);
    const track = strip(row, "spells");
    for (const cause of new Set(own.map((spell) => spells.cause[spell]))) {
      const boxes = own.filter((spell) => spells.cause[spell] === cause)
        .map((spell) => `M${spells.startMs[spell]} 0H${spells.endMs[spell]}V1H${spells.startMs[spell]}Z`);
      add(track, "path", { class: site.causes[cause], d: boxes.join("") });
    }
    track.onclick = (event) => {
      const ms = timeAt(event), gap = (spell) => Math.max(spells.startMs[spell] - ms, ms - spells.endMs[spell]);
      player.chooseSpell(own.reduce((best, spell) => (gap(spell) < gap(best) ? spell : best)));
    };
    return [target, row];
  }));
  if (!rows.size) add(box, "p", {}, "No target in view was ever blind.");

  return () => {
    byId("causes").style.setProperty("--now", player.nowMs() / site.endMs);
    for (const [target, row] of rows) row.classList.toggle("chosen", target === player.target);
  };
}
