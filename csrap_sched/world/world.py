"""A scenario and a seed, made concrete. Both engines, and every scheduler, get the same one."""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from csrap_sched.errors import InputError, suggestion
from csrap_sched.lte.link import on_grid
from csrap_sched.pictures.scene import Encode
from csrap_sched.scenario.motion_settings import STREETS
from csrap_sched.scenario.settings import MAX_UES, Scenario
from csrap_sched.scenario.site_settings import MAX_SEED
from csrap_sched.scheduling.setup import Setup
from csrap_sched.scheduling.state import State
from csrap_sched.support.arrays import Array
from csrap_sched.support.seeds import stream
from csrap_sched.world.inputs import Inputs
from csrap_sched.world.motion.streets import Streets
from csrap_sched.world.motion.tracks import run_span_s
from csrap_sched.world.moving_visibility import MovingVisibility
from csrap_sched.world.radio import channel, sounding
from csrap_sched.world.radio.attachment import WEAKER_BY_DB, Links, draw_links
from csrap_sched.world.radio.background import Senders, draw_background, senders
from csrap_sched.world.radio.fading import Fading, draw_fading
from csrap_sched.world.radio.masts import Layout, Masts, built_in_layout
from csrap_sched.world.setup import opening
from csrap_sched.world.site import deployment
from csrap_sched.world.site.views import Site, Targets, Views
from csrap_sched.world.video import sources
from csrap_sched.world.video.playback import play
from csrap_sched.world.visibility import Visibility

PHONE_HEIGHT_M = 1.5
MOST_ENCODES = 128  # of the cameras' own rates and scenes, before a run can start


@dataclass(frozen=True, eq=False)
class World:
    """UEs are numbered cameras first, then phones."""

    scenario: Scenario
    inputs: Inputs
    seed: int

    @property
    def site_seed(self) -> int:
        return self.seed if self.scenario.site.seed is None else self.scenario.site.seed

    @property
    def site(self) -> Site:
        return self.visibility.site

    @cached_property
    def visibility(self) -> Visibility:
        scenario, settings, inputs = self.scenario, self.scenario.site, self.inputs
        if scenario.motion.tracks == STREETS:
            streets = Streets(settings.size_m)
            tracks = streets.tracks(int(settings.targets), self.seed, run_span_s(scenario))
            views = Views(streets.cameras(settings, self.site_seed), streets)
            targets = deployment.placed_targets(settings, tracks.ids, tracks.first_xy_m)
            return MovingVisibility(views, targets, tracks, scenario._frames)
        targets = inputs.targets or deployment.place_targets(
            settings, self._area, int(settings.targets), self.site_seed, inputs.cameras
        )
        views = self._views_of(targets)
        if inputs.tracks:
            return MovingVisibility(views, targets, inputs.tracks, scenario._frames)
        covers = views.sees(targets.xy_m, targets.density)
        return Visibility(Site(views.cameras, targets, covers, views), scenario._frames)

    def _views_of(self, targets: Targets) -> Views:
        settings = self.scenario.site
        cameras = self.inputs.cameras or deployment.place_cameras(
            settings, self._area, int(settings.cameras), targets, self.site_seed
        )
        return Views(cameras, self.inputs.buildings)

    @property
    def cameras(self) -> int:
        return len(self.site.cameras.ids)

    @property
    def ues(self) -> int:
        return self.cameras + self.scenario.phones.count

    @cached_property
    def layout(self) -> Layout:
        return self.inputs.layout or built_in_layout(self.scenario)

    @property
    def masts(self) -> Masts:
        """The live cells."""
        return self.layout.live

    @property
    def cells(self) -> int:
        return len(self.masts)

    @property
    def has_interference(self) -> bool:
        return self.cells > 1 or self.layout.background is not None

    @property
    def _area(self) -> deployment.Area:
        if isinstance(self.scenario.network.sites, int):
            return deployment.Area(self.scenario.network.spacing_m, self.masts.site_xy_m)
        return deployment.Area(self.scenario.site.size_m)

    @cached_property
    def xy_m(self) -> Array:
        window_m, ground = self.scenario.site.window_m, self.inputs.ground
        area = deployment.Area(window_m) if window_m else self._area
        phones = area.scatter(stream(self.site_seed, "phones"), self.scenario.phones.count)
        phones += ground.centre_m if ground and area.sites is None else 0
        return np.vstack([self.site.cameras.xy_m, phones])

    @cached_property
    def links_db(self) -> Array:
        """[ue, cell]: the slow loss."""
        given = self.inputs.losses_db
        if given is not None and len(given) == self.ues:
            return given
        cameras = self._camera_links.live_db if given is None else given
        phones = self._links(self.xy_m[self.cameras :], PHONE_HEIGHT_M, "phone shadowing")
        return np.vstack([cameras, phones.live_db])

    @property
    def cameras_on_weaker_cell(self) -> int | float:
        """NaN with losses from a file, which has none to the background."""
        if self.inputs.losses_db is not None:
            return 0 if self.layout.background is None else np.nan
        return int((self._camera_links.shortfall_db > WEAKER_BY_DB).sum())

    @cached_property
    def _camera_links(self) -> Links:
        return self._links(self.site.cameras.xy_m, self.scenario.site.camera_height_m, "shadowing")

    def _links(self, xy_m: Array, height_m: float, purpose: str) -> Links:
        around = self.scenario, self.layout, self.inputs.buildings
        return draw_links(*around, xy_m, height_m, self.seed, purpose)

    @cached_property
    def cell_of(self) -> Array:
        """[ue]: its strongest live cell."""
        return self.links_db.argmin(axis=1)

    @cached_property
    def loss_db(self) -> Array:
        """[ue]: to its own cell."""
        return self.links_db.min(axis=1)

    @cached_property
    def fading(self) -> Fading:
        scenario, sites = self.scenario, len(self.masts.first_cells)
        counts = self.cameras, scenario.phones.count
        masts = sites, self.cells, scenario.receiver.antennas or 1
        return draw_fading(scenario.channel, scenario.radio.rbs, *counts, self.seed, *masts)

    @cached_property
    def background(self) -> Senders:
        return draw_background(self.scenario, self.layout, self.seed)

    def snr_db(self, time_s: float) -> Array:
        """[ue, rb]: what sounding would report at this time."""
        mean = channel.mean_snr_db(self.scenario, self.loss_db)
        return on_grid(mean[:, None] + self.fading.gain_db(time_s, self.masts.site[self.cell_of]))

    def expected_over_noise(self) -> Array:
        """[cell, rb]: the mean interference, if the live cells grant at random, too."""
        network = self.scenario.network
        live = senders(self.scenario, self.cells, self.cell_of, self.loss_db, self.links_db)
        from_live = live.mean_over_noise(network.snapshot_load) * (1 - np.eye(self.cells))
        from_background = self.background.mean_over_noise(network.background_load)
        mean = from_live.sum(axis=0) + from_background.sum(axis=0)
        return mean[:, None] * channel.rb_scale(self.scenario)

    @cached_property
    def rate_kbps(self) -> Array:
        video = self.scenario.video
        top = video.rate_max_kbps or video.rate_kbps
        drawn = stream(self.seed, "rates").uniform(video.rate_kbps, top, self.cameras)
        if self.inputs.clip and not video.scale_trace:
            drawn[:] = self.inputs.clip.rate_kbps
        if self.inputs.scenes and video.rate_max_kbps:  # each rate needs an encode of its own
            options = np.array([video.rate_kbps, *video._rungs_kbps, top])
            options = options[(options >= video.rate_kbps) & (options <= top)]
            drawn = options[np.abs(drawn[:, None] - options).argmin(axis=1)]
        given = self.site.cameras.rate_kbps
        return np.where(np.isnan(given), drawn, given)

    @cached_property
    def scene_of(self) -> Array:
        """[camera]: its place in `inputs.scenes`."""
        number = {scene.footage.path: n for n, scene in enumerate(self.inputs.scenes)}
        own, shared = self.site.cameras.scenes or ("",) * self.cameras, self.scenario.video._scenes
        return np.array([number[name or shared[n % len(shared)]] for n, name in enumerate(own)])

    def encode(self, camera: int, rate_kbps: float) -> Encode:
        video, scene = self.scenario.video, self.inputs.scenes[self.scene_of[camera]]
        return Encode(scene, rate_kbps, video.gop, video.buffer_s)

    @cached_property
    def fps(self) -> Array:
        """[camera]"""
        if self.inputs.scenes:
            return np.array([scene.fps for scene in self.inputs.scenes])[self.scene_of]
        return np.full(self.cameras, (self.inputs.clip or self.scenario.video).fps, float)

    @cached_property
    def demand_bits(self) -> Array:
        return self.demand_at(self.rate_kbps)

    def demand_at(self, rate_kbps: Array) -> Array:
        return sources.demand_bits(self.scenario.video, rate_kbps, self.fps)

    @property
    def video_gap_ms(self) -> float:
        clip = self.inputs.clip
        return 1000 * clip.longest_gap_s if clip else 1000 / float(self.fps.min())

    @property
    def gop_s(self) -> float:
        clip = self.inputs.clip
        return clip.gop_s if clip else self.scenario.video.gop / float(self.fps.min())

    def opening(self) -> tuple[Setup, State]:
        video = self.rate_kbps, self.demand_bits, self.video_gap_ms
        return opening(self.scenario, self.visibility, self.links_db, *video, self.seed)

    def source(self, ue: int) -> sources.Source:
        scenario, span_s = self.scenario, self.scenario._span_s
        if ue >= self.cameras:
            rng = stream(self.seed, "phone traffic", ue - self.cameras)
            return sources.phone_traffic(scenario.phones, scenario.radio.rbs, span_s, rng)
        rng = stream(self.seed, "video", ue)
        if self.inputs.scenes:
            own_s, shared_s = self.site.cameras.scene_starts_s, scenario.video.scene_start_s
            start_s = own_s.get(ue, np.nan if shared_s is None else shared_s)
            scene = self.inputs.scenes[self.scene_of[ue]]
            return sources.filmed_video(scenario.video, scene, start_s, span_s, rng)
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
    def _most_in_a_cell(self) -> int:
        ues = int(np.bincount(self.cell_of).max())
        if ues > MAX_UES:
            who = f"{self.cameras} cameras and {self.ues - self.cameras} phones are"
            if self.cells > 1:
                who = f"on seed {self.seed}, {ues} UEs share their strongest cell, which is"
            raise InputError(
                f"site.cameras: {who} more than one ns-3 cell can hold: the limit is {MAX_UES} in "
                "all. Use fewer, add cells with network.sites, crop a file with site.window_m, or "
                "set engine = 'snapshot'."
            )
        return ues

    @property
    def srs_period_ms(self) -> int:
        return sounding.period_ms(self.scenario.radio, self._most_in_a_cell)

    @property
    def lena_srs_period_ms(self) -> int:
        return sounding.lenas_period_ms(self.scenario.radio, self._most_in_a_cell)

    def check(self) -> None:
        """Refuse at once what would only fail later."""
        check_seed(self.seed)
        if self.inputs.too_wide:
            raise InputError(self.inputs.too_wide)
        _ = self.failures_s
        if self.scenario._has_packets:
            _ = self.srs_period_ms
        encodes = (
            len(set(zip(self.scene_of, self.rate_kbps, strict=True))) if self.inputs.scenes else 0
        )
        if encodes > MOST_ENCODES:
            raise InputError(
                f"{self.scenario.site.cameras}: its rates and scenes need {encodes} encodes, over "
                f"the limit of {MOST_ENCODES}. Round the rates to a few values."
            )


def check_seed(seed: int) -> None:
    if not 0 <= seed <= MAX_SEED:
        raise InputError(f"The seed must be from 0 to {MAX_SEED}, not {seed}.")
