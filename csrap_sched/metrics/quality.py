"""The quality of what the server showed, as docs/models/video.md defines it."""

from dataclasses import asdict
from typing import Any

import numpy as np

from csrap_sched.metrics.screens import GREY, SPELL, screen
from csrap_sched.metrics.video import Delivery, mean_over_time, share
from csrap_sched.pictures.client import call
from csrap_sched.pictures.scene import PAIR
from csrap_sched.support.arrays import Array
from csrap_sched.support.parquet import Columns, text
from csrap_sched.support.progress import ReportProgress
from csrap_sched.world.world import World

PEAK = 255
MOST_DB = 100  # stands for no error at all
GRADE_STEPS_DB = 20, 25, 31, 37  # EvalVid's: a picture above each is one grade better
GRADE_SHARES = tuple(f"grade{grade}_share" for grade in range(1, 6))


def psnr_db(mse: Array) -> Array:
    with np.errstate(divide="ignore"):
        return np.minimum(10 * np.log10(PEAK**2 / np.asarray(mse, float)), MOST_DB)


class Quality:
    """A *row* is one of all cameras' video frames, those of the warm-up included."""

    def __init__(
        self, world: World, cameras: list[Delivery], report: ReportProgress | None
    ) -> None:
        self._world, self._end_s = world, world.scenario._frames / 100
        self._encoded_kbps = mean_over_time(cameras, "encoded_kbps", self._end_s)
        sources = [world.source(camera) for camera in range(world.cameras)]
        self._first_picture = np.array([s.picture[0] for s in sources if s.picture is not None])
        self._pictures = np.array([scene.pictures for scene in world.inputs.scenes])[world.scene_of]
        names = "number", "capture_s", "until_s", "rate_kbps", "depth", "offered", "good", "encoded"
        self._rows = {n: np.concatenate([getattr(d, n) for d in cameras]) for n in names}
        counts = [len(d.number) for d in cameras]
        self._rows["camera"] = np.repeat(np.arange(world.cameras, dtype=np.int32), counts)
        captures_s = [np.rint(source.capture_s * 1e6) / 1e6 for source in sources]
        self._target, self._screens = self._of_targets(captures_s)
        self._own = self._of_cameras()
        scores = self._scores(np.concatenate([self._screens, self._own]), report)
        parts = len(self._screens)
        self._screen_scores = {name: values[:parts] for name, values in scores.items()}
        self._own_scores = {name: values[parts:] for name, values in scores.items()}

    def metrics(self) -> dict[str, Any]:
        pooled = _pooled(self._screens, self._screen_scores, 0 * self._target, 1)
        figures = {name: float(values[0]) for name, values in pooled.items()}
        return figures | {"encoded_kbps": self._encoded_kbps}

    def by_target(self) -> dict[str, Array]:
        targets = len(self._world.site.targets.ids)
        return _pooled(self._screens, self._screen_scores, self._target, targets)

    def by_camera(self) -> dict[str, Array]:
        pooled = _pooled(self._own, self._own_scores, self._own["camera"], self._world.cameras)
        return {"scene": self._world.scene_of.astype(np.int32), **pooled}

    def tables(self) -> dict[str, Columns]:
        rows, screens = self._rows, self._screens
        columns = {name: rows[name] for name in ("camera", "number", "capture_s", "until_s")}
        columns["picture"] = self._picture(rows["camera"], rows["number"])
        columns |= {name: rows[name] for name in ("depth", "rate_kbps", "good")}
        columns["bytes"] = rows["offered"]
        tables: dict[str, Columns] = {"pictures": columns | _shown_columns(self._own_scores)}
        columns = {
            "target": self._target,
            **{n: screens[n] for n in ("start_s", "end_s", "camera")},
        }
        columns["number"] = np.append(rows["number"], GREY)[screens["row"]]
        columns["picture"] = self._picture(screens["camera"], screens["number"])
        columns["frozen"] = screens["frozen"]
        tables["screens"] = columns | _shown_columns(self._screen_scores)
        scenes = self._world.inputs.scenes
        asked = [asdict(scene.footage) for scene in scenes]
        columns = {"scene": np.arange(len(scenes), dtype=np.int32)}
        columns |= {name: text([each[name] for each in asked]) for name in ("path", "digest")}
        facts = "width", "height", "fps", "pictures", "codec"
        return tables | {"scenes": columns | {n: [getattr(s, n) for s in scenes] for n in facts}}

    def _picture(self, camera: Array, number: Array) -> Array:
        return ((self._first_picture[camera] + number) % self._pictures[camera]).astype(np.int32)

    def _of_targets(self, captures_s: list[Array]) -> tuple[Array, Array]:
        rows, good_rows = self._rows, [np.full(len(times), GREY) for times in captures_s]
        good = np.flatnonzero(rows["good"])
        starts = rows["camera"][good].searchsorted(np.arange(1, len(captures_s)))
        for by_capture, own in zip(good_rows, np.split(good, starts), strict=True):
            by_capture[rows["number"][own]] = own
        screens = [
            screen(
                seen_by.nonzero()[0].tolist(), captures_s, good_rows, rows["rate_kbps"], self._end_s
            )
            if seen_by.any()
            else np.empty(0, SPELL)
            for seen_by in self._world.site.covers.T
        ]
        target = np.repeat(np.arange(len(screens), dtype=np.int32), list(map(len, screens)))
        return target, np.concatenate(screens)

    def _of_cameras(self) -> Array:
        """A spell for each row: its part of the window, and its camera's last good frame."""
        rows = self._rows
        own = np.empty(len(rows["camera"]), SPELL)
        own["start_s"], own["end_s"] = (
            rows[n].clip(0, self._end_s) for n in ("capture_s", "until_s")
        )
        own["camera"], own["number"], own["frozen"] = rows["camera"], rows["number"], ~rows["good"]
        last_good = np.maximum.accumulate(np.where(rows["good"], np.arange(len(own)), GREY))
        own["row"] = np.where(rows["camera"][last_good] == rows["camera"], last_good, GREY)
        return own

    def _scores(self, spells: Array, report: ReportProgress | None) -> dict[str, Array]:
        """A live picture's error is known from its encode. The others need the codec."""
        is_live, is_measured = ~spells["frozen"], spells["end_s"] > spells["start_s"]
        errors = np.full((len(spells), 2), np.nan)
        known = self._rows["encoded"][spells["row"][is_live]]
        errors[is_live] = np.column_stack([known["mse"], known["ssim"]])
        self._fill(errors, spells, ~is_live & is_measured, "errors", report)
        scores = {"mse": errors[:, 0], "ssim": errors[:, 1]}
        if self._world.scenario.video.vmaf:
            scores["vmaf"] = np.full(len(spells), np.nan)
            self._fill(scores["vmaf"], spells, is_measured, "vmaf", report)
        return scores

    def _fill(
        self,
        scores: Array,
        spells: Array,
        is_wanted: Array,
        job: str,
        report: ReportProgress | None,
    ) -> None:
        scene_of = self._world.scene_of[spells["camera"]]
        for scene in np.unique(scene_of[is_wanted]):
            places = np.flatnonzero(is_wanted & (scene_of == scene))
            pairs, which = np.unique(self._pairs(spells[places]), return_inverse=True)
            encode = self._world.encode(spells["camera"][places[0]], 0)
            title = (
                f"Measuring {'VMAF' if job == 'vmaf' else 'the freezes'} in {encode.scene.label}"
            )
            scores[places] = call(title, report, f"scoring.{job}", encode, pairs)[which]

    def _pairs(self, spells: Array) -> Array:
        pairs, has_picture = np.zeros(len(spells), PAIR), spells["row"] != GREY
        pairs["picture"] = self._picture(spells["camera"], spells["number"])
        shown = {name: values[spells["row"][has_picture]] for name, values in self._rows.items()}
        for name in ("rate_kbps", "depth"):
            pairs[name][has_picture] = shown[name]
        pairs["first"][has_picture] = self._picture(
            shown["camera"], shown["number"] - shown["depth"]
        )
        return pairs


def _shown_columns(scores: dict[str, Array]) -> dict[str, Array]:
    others = {name: values for name, values in scores.items() if name != "mse"}
    return {"psnr_db": psnr_db(scores["mse"]), **others}


def _pooled(spells: Array, scores: dict[str, Array], group: Array, count: int) -> dict[str, Array]:
    """Means over time, by group. PSNR is that of the mean error: a mean of dB hides freezes."""
    seconds = spells["end_s"] - spells["start_s"]

    def mean(values: Array) -> Array:
        weighted = np.where(seconds > 0, values, 0) * seconds
        return share(np.bincount(group, weighted, count), np.bincount(group, seconds, count))

    grade = 1 + np.searchsorted(GRADE_STEPS_DB, psnr_db(scores["mse"]))
    return {
        "psnr_db": psnr_db(mean(scores["mse"])),
        **{name: mean(values) for name, values in scores.items() if name != "mse"},
        "frozen_share": mean(spells["frozen"]),
        "grade": mean(grade),
        **{name: mean(grade == number) for number, name in enumerate(GRADE_SHARES, 1)},
    }
