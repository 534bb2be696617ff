// The chosen spell, in words.

function spellView({ site, spells, sight }, player) {
  const MOST_NAMED = 8;

  function fault(spell) {
    const frame = `its ${"IPB"[spells.faultType[spell]]} frame captured at ${seconds(spells.faultMs[spell])}`;
    const deadline = `its deadline of ${site.deadlineMs} ms`, late = spells.lateMs[spell];
    if (site.causes[spells.cause[spell]] === "lost-on-air") return `HARQ gave up a block of ${frame}.`;
    if (isNaN(late)) return `The first fault was ${frame}, which was not sent whole by ${deadline}.`;
    return `The first fault was ${frame}, which came ${late.toFixed(1)} ms after ${deadline}.`;
  }

  function others() {
    const now = player.nowMs(), seeing = indices(sight.target.length)
      .filter((row) => sight.target[row] === player.target && sight.startMs[row] <= now && now < sight.endMs[row])
      .map((row) => sight.camera[row]).filter((camera) => camera !== player.camera);
    const idle = seeing.filter((camera) => player.cameraState(camera) === "idle").map((camera) => site.cameras[camera]);
    const when = `In frame ${player.frame()}`;
    if (!idle.length) return `${when}, no other camera that sees it stands idle.`;
    const listed = idle.slice(0, MOST_NAMED).join(", ") + (idle.length > MOST_NAMED ? " and more" : "");
    const verbs = idle.length === 1 ? "sees it and stands" : "see it and stand";
    return `${when}, ${counted(idle.length, "other camera")} ${verbs} idle: ${listed}.`;
  }

  // A new cause, camera or faulty video frame begins a new spell, though the target stays blind.
  function unbroken(spell) {
    const joins = (next) => spells.target[next] === spells.target[next - 1] && spells.startMs[next] === spells.endMs[next - 1];
    let first = spell, last = spell;
    while (joins(first)) first--;
    while (joins(last + 1)) last++;
    if (first === last) return "";
    const span = `from ${seconds(spells.startMs[first])} to ${seconds(spells.endMs[last])}`;
    return `That is one of ${last - first + 1} spells without a break ${span}, each with its own cause or fault.`;
  }

  function story(spell) {
    const cause = spells.cause[spell], camera = spells.camera[spell];
    const [start, end] = [spells.startMs[spell], spells.endMs[spell]];
    return [
      `${site.targets[player.target]} was blind from ${seconds(start)} to ${seconds(end)}.`,
      unbroken(spell),
      `The cause is ${site.causes[cause]}: ${site.meanings[cause]}.`,
      camera < 0 ? "" : `Camera ${site.cameras[camera]} came closest to covering it.`,
      isNaN(spells.faultMs[spell]) ? "" : fault(spell),
      start <= player.nowMs() && player.nowMs() <= end ? "" : "The moment shown lies outside this spell.",
      others(),
    ].filter(Boolean).join(" ");
  }

  const steps = [[byId("earlier"), -1], [byId("later"), 1]];
  for (const [button, step] of steps) button.onclick = () => player.chooseSpell(player.spell + step);

  return () => {
    const { spell, target } = player;
    let text = "Click a blind spell in the timeline, or a target or a camera on the map.";
    if (target >= 0) text = spell < 0 ? `${site.targets[target]} has no spell in the timeline.` : story(spell);
    byId("story").textContent = text;
    for (const [button, step] of steps) button.hidden = spell < 0 || spells.target[spell + step] !== target;
  };
}
