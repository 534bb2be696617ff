"""The paper's problem, solved nearly to the optimum within a frame's time."""

from csrap_sched.scheduling.beam import beam_search
from csrap_sched.scheduling.frame import Frame
from csrap_sched.scheduling.grants import Grant
from csrap_sched.scheduling.grid import shortest
from csrap_sched.scheduling.intervals import assign_slots
from csrap_sched.scheduling.mramc import mramc
from csrap_sched.scheduling.packing import pack, squeeze
from csrap_sched.scheduling.set_cover import STEP_BUDGET, cheapest_cover

RETRIES = 2  # covers tried after the first, each with the costs that packing revealed


def mramc_plus(
    frame: Frame, search: bool = True, repair: bool = True, beam: bool = True
) -> list[Grant]:
    """Ours: the paper's problem, near the optimum, by a bounded search and no MILP solver.

    The parameters switch its three ideas off, to show what each contributes.
    """

    def rank(grants: list[Grant]) -> tuple[int, int]:
        seen = 0
        for grant in grants:
            seen |= frame._problem.target_sets[grant.camera]
        return -seen.bit_count(), sum(grant.length for grant in grants)

    costs = shortest(frame.candidates)
    capacity = frame.slots * len(frame.usable_rbs)
    answers = []
    is_complete = False
    for attempt in range(1 + RETRIES * repair):
        steps = STEP_BUDGET // (1 + 3 * bool(attempt)) if search else 0
        cameras, proved = cheapest_cover(frame.covers, costs, steps, capacity)
        if not cameras or costs[cameras].sum() > capacity:
            break
        placed = pack(frame.candidates, cameras, frame.slots, repair)
        if repair and len(placed) < len(cameras):
            placed = squeeze(frame.candidates, cameras, frame.slots) or placed
        answers.append(assign_slots((camera, *run) for camera, run in placed.items()))
        is_complete |= len(placed) == len(cameras)
        dearer = [c for c in cameras if c not in placed or placed[c][1] > costs[c]]
        if not dearer:
            if proved and attempt == 0:  # it meets the set cover's lower bound
                return answers[0]
            break
        for camera in dearer:
            costs[camera] = placed[camera][1] if camera in placed else 2 * costs[camera]
    answers.append(mramc(frame))
    if beam and not is_complete:
        answers.append(beam_search(frame))
    return min(answers, key=rank)
