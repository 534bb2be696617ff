"""Opens the scenes that the cameras film."""

from csrap_sched.errors import InputError
from csrap_sched.pictures.client import open_scene
from csrap_sched.pictures.scene import Scene
from csrap_sched.scenario.video_settings import VideoSettings
from csrap_sched.world.site.views import Cameras

MOST_SCENES = 64
MOST_WORK = 3e10  # pixels to encode for one rate: some ten minutes of one core


def read_scenes(video: VideoSettings, cameras: Cameras | None, file: object) -> tuple[Scene, ...]:
    """Those of the settings first, then those that `file` names for its cameras."""
    own = cameras.scenes if cameras else ()
    names = list(dict.fromkeys(filter(None, (*video._scenes, *own))))
    if video.vmaf and not names:
        raise InputError("video.vmaf needs pictures. Give video.scene.")
    if any(own) and video.trace:
        raise InputError(f"{file}: its cameras have scenes, so video.trace cannot be used too.")
    if any(own) and not all(own) and not video.scene:
        raise InputError(
            f"{file}: {own.count('')} of its cameras have no scene. Give them one in video.scene."
        )
    if len(names) > MOST_SCENES:
        raise InputError(f"{len(names):,} scenes are over the limit of {MOST_SCENES}.")
    return tuple(_usable(video, name) for name in names)


def _usable(video: VideoSettings, name: str) -> Scene:
    scene = open_scene(name, video.scene_length_s, video.scene_width, video.scene_fps)
    if scene.pictures < video.gop:
        raise InputError(
            f"{name}: it is too short: {scene.pictures} pictures are used, and a GOP has "
            f"{video.gop}. Take a longer scene, or lower video.gop."
        )
    if (work := scene.width * scene.height * scene.pictures * video.gop) > MOST_WORK:
        raise InputError(
            f"{name}: a GOP from each of its pictures makes {work / 1e9:.0f} billion pixels to "
            f"encode, over the limit of {MOST_WORK / 1e9:g} billion. Lower video.gop, "
            "video.scene_length_s, video.scene_width or video.scene_fps."
        )
    return scene
