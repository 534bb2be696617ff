"""A Gymnasium environment on the full stack. Importing this registers it.

env = gymnasium.make("csrap_sched/CameraSelection-v0", scenario="urban")
"""

from csrap_sched.support.extras import extra

extra("gymnasium", "learning", "csrap_sched.learning").register(
    "csrap_sched/CameraSelection-v0",
    "csrap_sched.learning.environment:CameraSelection",
    disable_env_checker=True,  # after a first reset that fails, it breaks every step
)

from csrap_sched.learning.camera_choice import as_scheduler  # noqa: E402
from csrap_sched.learning.environment import CameraSelection, Step  # noqa: E402
from csrap_sched.learning.motion_observation import PLACE_FEATURES, VIEW_FEATURES  # noqa: E402
from csrap_sched.learning.observation import CAMERA_FEATURES, TARGET_FEATURES  # noqa: E402

__all__ = [
    "CAMERA_FEATURES",
    "PLACE_FEATURES",
    "TARGET_FEATURES",
    "VIEW_FEATURES",
    "CameraSelection",
    "Step",
    "as_scheduler",
]
