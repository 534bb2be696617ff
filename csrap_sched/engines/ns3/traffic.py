"""Each UE's source as its C++ sender reads it, and what became of it."""

import numpy as np

from csrap_sched.engines.ns3 import layout
from csrap_sched.engines.ns3.rungs import Rungs
from csrap_sched.metrics.settling import PARTS
from csrap_sched.metrics.video import Delivery
from csrap_sched.readers.video.clip import I_FRAME
from csrap_sched.support.arrays import Array
from csrap_sched.support.progress import ReportProgress
from csrap_sched.world.world import World

UNLIMITED = 2**60
PHONE_DISCARD_MS = 1500  # the longest finite PDCP discard timer of TS 36.331


class Traffic:
    def __init__(self, world: World, report: ReportProgress | None) -> None:
        self.rungs = Rungs(world, report)
        video, self._world = world.scenario.video, world
        self._settings = []
        for ue in range(world.ues):
            source = world.source(ue)
            frames = np.zeros(len(source.kind), layout.SOURCE_FRAME)
            frames["capture_us"] = np.rint(source.capture_s * 1e6)
            frames["until_us"] = np.rint(source.until_s * 1e6)
            frames["ready_us"] = np.maximum.accumulate(frames["capture_us"])
            frames["picture"] = -1 if source.picture is None else source.picture
            for name in ("kind", "bytes", "key_bytes", "refs"):
                frames[name] = getattr(source, name)
            deadline_ms = video.deadline_ms if ue < world.cameras else PHONE_DISCARD_MS
            settings = layout.Record(
                "SenderSettings",
                source=frames,
                frames=len(frames),
                rungs=self.rungs.records[ue],
                gop=source.gop,
                grace_ms=video.grace_ms if ue < world.cameras else 0,
                packet_bytes=source.packet_bytes,
                deadline_us=1000 * deadline_ms,
                queue_limit=source.queue_limit_bytes or UNLIMITED,
                fails_us=round(min(world.failures_s.get(ue, UNLIMITED) * 1e6, UNLIMITED)),
            )
            self._settings.append(settings)
        self.senders = np.concatenate([settings.fields for settings in self._settings])
        self.queues = np.zeros((world.ues, min(PARTS, world.scenario._frames)), layout.QUEUE_PART)

    def delivery(self, ue: int, units: Array) -> Delivery:
        frames = self._settings[ue]["source"]
        arrived = units["received"] == units["bytes"]
        is_camera, picture = ue < self._world.cameras, frames["picture"][units["source"]]
        has_scene = is_camera and self._world.inputs.scenes
        encoded = self.rungs.encoded(ue, units, picture) if has_scene else (None, None)
        refs = frames["refs"][units["source"]]
        depends = (refs >= 0) & (units["kind"] != I_FRAME)[:, None]
        return Delivery(
            rate_kbps=self.rungs.rates_kbps[ue, units["rung"]] if is_camera else np.empty(0),
            depth=units["depth"],
            refs=np.where(depends, units["source"].searchsorted(refs), -1),
            encoded=encoded[0],
            encoded_kbps=encoded[1],
            number=units["source"],
            kind=units["kind"],
            capture_s=frames["capture_us"][units["source"]] / 1e6,
            until_s=frames["until_us"][units["source"]] / 1e6,
            arrival_s=np.where(arrived, units["arrival_us"] / 1e6, np.nan),
            good=units["good"] > 0,
            offered=units["bytes"],
            received=units["received"],
            lost=units["lost"],
            dropped=units["discarded"],
            queued=units["queued"],
            in_window=units["in_window"],
            packets=units["packets"],
            least_queue=self.queues["least"][ue],
            mean_queue=self.queues["sum"][ue] / self.queues["samples"][ue].clip(1),
        )
