// The moment that is shown and what is chosen. Each view draws itself again when those change.

class Player {
  moment = 0;
  spell = -1;
  target = -1;
  camera = -1;
  views = [];
  spellsOf = new Map();

  constructor(run) {
    this.run = run;
    run.spells.target.forEach((target, spell) => {
      if (!this.spellsOf.has(target)) this.spellsOf.set(target, []);
      this.spellsOf.get(target).push(spell);
    });
  }

  frame = (moment = this.moment) => this.run.moments.frame[moment];
  nowMs = (moment = this.moment) => 10 * this.frame(moment) + 5;
  lengthOf = (spell) => this.run.spells.endMs[spell] - this.run.spells.startMs[spell];
  targetState = (target) => this.run.moments.targets[this.moment * this.run.site.targets.length + target];
  cameraState = (camera) => CAMERA_STATES[this.run.moments.cameras[this.moment * this.run.site.cameras.length + camera]];

  // The first moment after `from` and up to `to`, or else the nearest.
  momentAt(from, to = from) {
    const gap = (moment) => Math.max(from + 0.5 - this.nowMs(moment), this.nowMs(moment) - to, 0);
    return indices(this.run.moments.frame.length).reduce((best, moment) => (gap(moment) < gap(best) ? moment : best));
  }

  goTo(moment) {
    this.moment = moment;
    this.views.forEach((draw) => draw());
  }

  choose(spell, target, camera, moment = this.moment) {
    Object.assign(this, { spell, target, camera });
    if (camera >= 0) byId("cell").selectedIndex = this.run.site.cellOf[camera];
    this.goTo(moment);
  }

  chooseCamera(camera) {
    this.choose(-1, -1, camera);
  }

  chooseSpell(spell) {
    const { target, camera, startMs, endMs } = this.run.spells;
    this.choose(spell, target[spell], camera[spell], this.momentAt(startMs[spell], endMs[spell]));
    byId("story").scrollIntoView({ block: "nearest" });
  }

  // Its longest spell.
  chooseTarget(target) {
    const own = this.spellsOf.get(target);
    if (own) this.chooseSpell(own.reduce((a, b) => (this.lengthOf(b) > this.lengthOf(a) ? b : a)));
    else this.choose(-1, target, -1);
  }
}

function sliderView({ site, moments }, player) {
  const slider = byId("time"), button = byId("play"), last = (slider.max = moments.frame.length - 1);
  let timer = null;

  function toggle() {
    clearInterval(timer);
    const first = player.moment === last ? 0 : player.nowMs(), began = performance.now();
    timer = timer ? null : setInterval(() => {
      player.goTo(player.momentAt(first + performance.now() - began));
      if (player.moment === last) toggle();
    }, 40);
    button.textContent = timer ? "Pause" : "Play";
  }

  button.onclick = toggle;
  slider.oninput = () => {
    if (timer) toggle();
    player.goTo(Number(slider.value));
  };
  return () => {
    const states = site.targets.map((_, target) => player.targetState(target));
    const covered = states.filter((state) => state === COVERED).length, blind = states.filter((state) => state > 0).length;
    const selected = site.cameras.filter((_, camera) => player.cameraState(camera) === "selected").length;
    slider.value = player.moment;
    byId("now").textContent = `${seconds(10 * player.frame())}, frame ${player.frame()}: ` +
      `${counted(selected, "camera")} selected, ${covered} of ${counted(covered + blind, "target")} in view covered`;
  };
}

async function begin() {
  const { site, tables } = JSON.parse(byId("replay-data").textContent), run = { site };
  for (const [name, columns] of Object.entries(tables)) {
    run[name] = {};
    for (const [column, packed] of Object.entries(columns)) run[name][column] = await unpacked(packed);
  }
  const player = new Player(run), again = () => player.goTo(player.moment);
  const overTime = byId("time") ? [sliderView, timelineView, spellView, cameraView] : [];
  player.views = [mapView, gridView, ...overTime].map((view) => view(run, player));
  byId("zoom").oninput = byId("cell").onchange = window.onresize = again;
  again();
  byId("replay").dataset.ready = "";
}

begin();
