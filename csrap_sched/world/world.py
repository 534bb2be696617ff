"""A scenario and a seed, made concrete. Both engines, and every scheduler, get the same one."""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from csrap_sched.arrays import Array
from csrap_sched.errors import InputError, suggestion
from csrap_sched.lte.link import PaperLink, on_grid
from csrap_sched.scenario.settings import MAX_UES, SRS_PERIODS_MS, Scenario
from csrap_sched.scheduling.problem import Problem, phone_ids
from csrap_sched.world.inputs import Inputs
from csrap_sched.world.radio import channel
from csrap_sched.world.radio.fading import Fading, draw_fading
from csrap_sched.world.seeds import stream
from csrap_sched.world.site import deployment
from csrap_sched.world.site.views import Site, in_view
from csrap_sched.world.video import sources
from csrap_sched.world.video.playback import play

MAX_SEED = 2**32 - 1


@dataclass(frozen=True, eq=False)
class World:
    """UEs are numbered cameras first, then phones."""

    scenario: Scenario
    inputs: Inputs
    seed: int

    @cached_property
    def site(self) -> Site:
        settings = self.scenario.site
        targets = self.inputs.targets or deployment.place_targets(
            settings, int(settings.targets), self.seed, self.inputs.cameras
        )
        cameras = self.inputs.cameras or deployment.place_cameras(
            settings, int(settings.cameras), targets, self.seed
        )
        covers = in_view(cameras, targets.xy_m)
        if self.inputs.buildings:
            camera, target = covers.nonzero()
            covers[camera, target] = self.inputs.buildings.clear(
                cameras.xy_m[camera], targets.xy_m[target]
            )
        return Site(cameras, targets, covers)

    @property
    def cameras(self) -> int:
        return len(self.site.cameras.ids)

    @property
    def ues(self) -> int:
        return self.cameras + self.scenario.phones.count

    @cached_property
    def xy_m(self) -> Array:
        site, ground = self.scenario.site, self.inputs.ground
        rng, count = stream(self.seed, "phones"), self.scenario.phones.count
        phones = deployment.scatter(rng, count, site.window_m or site.size_m)
        phones += ground.centre_m if ground else 0
        return np.vstack([self.site.cameras.xy_m, phones])

    @cached_property
    def loss_db(self) -> Array:
        groups = zip(
            np.split(self.xy_m, [self.cameras]), ("shadowing", "phone shadowing"), strict=True
        )
        return np.concatenate(
            [channel.loss_db(self.scenario.channel, xy, stream(self.seed, of)) for xy, of in groups]
        )

    @cached_property
    def fading(self) -> Fading:
        scenario = self.scenario
        return draw_fading(
            scenario.channel, scenario.radio.rbs, self.cameras, scenario.phones.count, self.seed
        )

    def sinr_db(self, time_s: float) -> Array:
        """[ue, rb]: what sounding would report at this time."""
        mean = channel.mean_sinr_db(self.scenario, self.loss_db)
        return on_grid(mean[:, None] + self.fading.gain_db(time_s))

    @cached_property
    def rate_kbps(self) -> Array:
        video = self.scenario.video
        top = video.rate_max_kbps or video.rate_kbps
        drawn = stream(self.seed, "rates").uniform(video.rate_kbps, top, self.cameras)
        if self.inputs.clip and not video.scale_trace:
            drawn[:] = self.inputs.clip.rate_kbps
        given = self.site.cameras.rate_kbps
        return np.where(np.isnan(given), drawn, given)

    @cached_property
    def demand_bits(self) -> Array:
        video, clip = self.scenario.video, self.inputs.clip
        return sources.demand_bits(video, self.rate_kbps, clip.fps if clip else video.fps)

    @property
    def video_gap_ms(self) -> float:
        clip = self.inputs.clip
        return 1000 * clip.longest_gap_s if clip else 1000 / self.scenario.video.fps

    @property
    def gop_s(self) -> float:
        clip, video = self.inputs.clip, self.scenario.video
        return clip.gop_s if clip else video.gop / video.fps

    def problem(self) -> Problem:
        return make_problem(
            self.scenario, self.site, self.loss_db, self.demand_bits, self.video_gap_ms, self.seed
        )

    def source(self, ue: int) -> sources.Source:
        scenario = self.scenario
        span_s = -scenario.warmup_s, scenario.duration_s + scenario.video.deadline_ms / 1000
        if ue >= self.cameras:
            rng = stream(self.seed, "phone traffic", ue - self.cameras)
            return sources.phone_traffic(scenario.phones, scenario.radio.rbs, span_s, rng)
        rng = stream(self.seed, "video", ue)
        make = partial(play, self.inputs.clip) if self.inputs.clip else sources.synthetic_video
        return make(scenario.video, self.rate_kbps[ue], span_s, rng)

    @cached_property
    def failures_s(self) -> dict[int, float]:
        ids = self.site.cameras.ids
        times: dict[int, float] = {}
        for failure in sorted(self.scenario.failures, key=lambda failure: failure.at_s):
            if failure.camera not in ids:
                hint = suggestion(failure.camera, ids)
                raise InputError(f"failures: there is no camera {failure.camera!r}.{hint}")
            times.setdefault(ids.index(failure.camera), failure.at_s)
        return times

    @cached_property
    def srs_period_ms(self) -> int:
        if self.ues > MAX_UES:
            raise InputError(
                f"site.cameras: {self.cameras} cameras and {self.ues - self.cameras} phones are "
                f"more than one ns-3 cell can hold: the limit is {MAX_UES} in all. "
                "Use fewer, crop a file with site.window_m, or set engine = 'snapshot'."
            )
        least = next(period for period in SRS_PERIODS_MS if period > self.ues)
        period = self.scenario.radio.srs_period_ms or least
        if period < least:
            raise InputError(
                f"radio.srs_period_ms = {period} is too short: LENA sounds one UE per ms, "
                f"so {self.ues} UEs need {least}."
            )
        return period

    def check(self) -> None:
        """Refuse at once what would only fail later."""
        check_seed(self.seed)
        if self.inputs.too_wide:
            raise InputError(self.inputs.too_wide)
        _ = self.failures_s
        if self.scenario.engine == "ns3":
            _ = self.srs_period_ms


def check_seed(seed: int) -> None:
    if not 0 <= seed <= MAX_SEED:
        raise InputError(f"The seed must be from 0 to {MAX_SEED}, not {seed}.")


def make_problem(
    scenario: Scenario,
    site: Site,
    loss_db: Array,
    demand_bits: Array,
    video_gap_ms: float,
    seed: int,
) -> Problem:
    band = channel.band_of(scenario.radio)
    by_paper, has_packets = scenario.radio.link_model == "paper", scenario.engine == "ns3"
    lte = channel.lte_link(scenario.radio, loss_db) if has_packets or not by_paper else None
    phones = scenario.phones.count
    return Problem(
        site.cameras.ids,
        site.targets.ids,
        site.covers,
        # A phone asks for RBs in portions of an average camera's demand.
        np.append(demand_bits, np.full(phones, demand_bits.mean().round())),
        band,
        PaperLink(band) if by_paper or lte is None else lte,
        lte,
        phone_ids(phones),
        views_wanted=site.targets.views_wanted,
        priority=site.targets.priority,
        has_packets=has_packets,
        deadline_ms=scenario.video.deadline_ms,
        control_delay_ms=scenario.video.control_delay_ms,
        has_server=has_packets,
        video_gap_ms=video_gap_ms,
        seed=seed,
    )
