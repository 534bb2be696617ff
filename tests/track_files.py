"""Writes and reads a file of tracks."""

import numpy as np

from csrap_sched import load_scenario
from csrap_sched.readers.tracks.formats import read_tracks
from csrap_sched.world.motion.tracks import Tracks


def read(path, settings=()):
    return read_tracks(path, load_scenario("paper", dict(settings)))


def position(file, name, time_s):
    tracks = Tracks(file.ids, file.track, file.time_s, file.points, file.is_joined)
    return tracks.at(np.array([time_s]))[0, file.ids.index(name)].tolist()


def written(tmp_path, text, name="t.csv"):
    (tmp_path / name).write_text(text)
    return tmp_path / name
