"""A finished run's video, made again from its tables and its scenes."""

import numpy as np

from csrap_sched.errors import InputError
from csrap_sched.pictures.client import call
from csrap_sched.pictures.scene import PAIR, Encode, Footage, Scene
from csrap_sched.results.run import Run


def encodes_of(run: Run) -> list[Encode]:
    """By scene, at no rate yet."""
    video, encodes = run.scenario.video, []
    asked = video.scene_length_s, video.scene_width, video.scene_fps
    for row in run.scenes.to_dict("records"):
        facts = (row[name] for name in ("width", "height", "fps", "pictures", "codec"))
        scene = Scene(Footage(row["path"], row["digest"], *asked), *facts)
        encodes.append(Encode(scene, 0, video.gop, video.buffer_s))
    return encodes


def as_h264(run: Run) -> dict[str, bytes]:
    """Each camera's good video frames, those of the warm-up included, as an Annex B stream."""
    good, encodes = run.pictures[run.pictures["good"]], encodes_of(run)
    if good.empty:
        raise InputError(f"{run.folder}: no video frame of this run was good.")
    cameras, parts = sorted(set(good["camera"].tolist())), []
    for _, rows in good.groupby("camera"):
        # The good frames of a GOP are its first, since each needs the one before.
        last = rows[rows["depth"].shift(-1, fill_value=0) == 0]
        pairs = np.zeros(len(last), PAIR)
        pairs["rate_kbps"], pairs["depth"] = last["rate_kbps"], last["depth"]
        pairs["first"] = last["picture"] - last["depth"]
        parts.append(pairs)
    own = [encodes[scene] for scene in run.cameras["scene"].loc[cameras]]
    streams = call("Writing the streams", None, "gops.streams", own, parts)
    if list(map(len, streams)) != good.groupby("camera")["bytes"].sum().tolist():
        raise InputError(
            f"{run.folder}: this PyAV does not give the bytes that the run sent. "
            f"Install av=={encodes[0].scene.codec}."
        )
    return {f"camera{c}.h264": stream for c, stream in zip(cameras, streams, strict=True)}
