import av
import numpy as np
import pytest
from helpers import STATIC, paper, small, world_of

from csrap_sched import Grant, InputError, Plan, simulate
from csrap_sched.world.video.playback import references

# (display number, type, bytes) in coding order, at 25 per s.
CODED = [
    (0, "I", 9000),
    (3, "P", 1200),
    (1, "B", 300),
    (2, "B", 310),
    (6, "I", 8000),
    (4, "B", 320),
    (5, "B", 330),
    (7, "P", 1100),
]
SHOWN = sorted(CODED)


def lines(rows, layout, head=""):
    return head + "".join(
        layout.format(
            i=i,
            n=n,
            kind=kind,
            size=size,
            bits=8 * size,
            s=n / 25,
            ms=40 * n,
            sent=i / 25,
            key="K_"[kind != "I"],
        )
        + "\n"
        for i, (n, kind, size) in enumerate(rows)
    )


LAYOUTS = {
    "evalvid": lines(CODED, "{i}\t{kind}\t{size}\t1\t{sent:.3f}").replace("I", "H"),
    "udp trace client": lines(CODED, "{i}\t\t{kind}\t\t{ms}\t\t{size}"),
    "udp trace client, spaces": lines(CODED, " {i}  {kind}  {ms}  {size}"),
    "asu": lines(
        CODED, "{n}\t{ms:.5f}\t{kind}\t{bits}\t50.1\t51.2", "# Frame Time [ms] Type Size [Bit]\n"
    ),
    "asu, bare": lines(CODED, "{n}\t{ms:.5f}\t{kind}\t{bits}\t50.1\t51.2"),
    "asu, in bytes and display order": lines(
        SHOWN, "{n} {ms} {kind} {size} 50.1", "# Size [Byte]\n"
    ),
    "ffprobe frames": lines(SHOWN, "frame,{s:.6f},{size},{kind},side_data,\n"),
    "ffprobe, bare": lines(SHOWN, "{s:.6f},{size},{kind}"),
    "ffprobe, more fields": lines(
        SHOWN, "frame,video,0,{ms},{s:.6f},512,{size},640,480,yuv420p,{kind},{n}"
    ),
    "ffprobe with keys": lines(SHOWN, "frame|pts_time={s:.6f}|pkt_size={size}|pict_type={kind}"),
    "ffprobe packets": lines(CODED, "packet,{s:.6f},{size},{key}__"),
    "a header, saved in Europe": lines(
        SHOWN, "{kind};{bits};{s:.3f}", "Type;Bits;Time (s)\n"
    ).replace(".", ","),
}


def clip_of(tmp_path, text, encoding="utf-8", **video):
    (tmp_path / "trace.txt").write_text(text, encoding=encoding)
    changes = {f"video.{key}": value for key, value in video.items()}
    return world_of(paper({"video.trace": tmp_path / "trace.txt"}, changes))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("name", LAYOUTS)
def test_each_layout_gives_the_same_clip(name, encoding, tmp_path):
    clip = clip_of(tmp_path, LAYOUTS[name], encoding).inputs.clip
    assert clip.fps == pytest.approx(25)
    assert clip.display_s * 25 == pytest.approx([n for n, _, _ in CODED])
    assert ["IPB"[kind] for kind in clip.kind] == [kind for _, kind, _ in CODED]
    assert clip.bytes.tolist() == [size for _, _, size in CODED]


def test_b_frames_refer_to_both_neighbours_and_a_pyramid_is_recognised():
    plain = references([0, 1, 2, 2, 0, 2, 1], [0, 3, 1, 2, 5, 4, 6])
    assert plain.tolist() == [[-1, -1], [0, -1], [0, 1], [0, 1], [-1, -1], [1, 4], [4, -1]]
    pyramid = references([0, 1, 2, 2, 2], [0, 4, 2, 1, 3])
    assert pyramid[2:].tolist() == [[0, 1], [0, 2], [2, 1]]


def test_a_trace_keeps_its_rate_unless_one_is_given(tmp_path):
    own = clip_of(tmp_path, LAYOUTS["evalvid"])
    assert own.rate_kbps == pytest.approx(sum(size for *_, size in CODED) * 25 / 125 / 8)
    scaled = clip_of(tmp_path, LAYOUTS["evalvid"], rate_kbps=100).source(0)
    assert scaled.bytes[8:248].mean() * 25 / 125 == pytest.approx(100, rel=0.01)
    assert {own.source(camera).bytes[0] for camera in range(20)} == {9000, 8000}  # different starts


def test_in_the_stack_a_b_frame_waits_for_its_reference_and_fails_with_it(tmp_path):
    (tmp_path / "t.txt").write_text(LAYOUTS["evalvid"])

    def with_a_gap(frame):
        return Plan([] if 60 <= frame.index < 120 else [Grant(0, 0, 0, 50)], [0])

    video = simulate(
        small(STATIC, {"video.trace": tmp_path / "t.txt", "duration_s": 3}), with_a_gap
    ).video_frames
    shown = video.sort_values("capture_s").reset_index()
    assert np.diff(shown.capture_s) == pytest.approx(0.04, abs=1e-5)
    anchors = shown[shown.type != "B"]
    b_frames = shown[(shown.type == "B") & shown.capture_s.between(0.2, 2.7)]
    for b in b_frames[b_frames.good].itertuples():
        before, after = (
            anchors[anchors.capture_s < b.capture_s].iloc[-1],
            anchors[anchors.capture_s > b.capture_s].iloc[0],
        )
        assert before.good and after.good and b.arrival_s >= after.arrival_s
    assert 0 < b_frames.good.mean() < 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (LAYOUTS["asu"].replace("I\t72000", "?\t72000"), "line 2: it has no frame type"),
        (LAYOUTS["asu"].replace("I\t72000", "I\0\t72000") * 9, "neither a text trace"),
        ("hello\nworld\n", "no video trace"),
        (LAYOUTS["evalvid"].replace("1200", "-5"), "line 2: the size '-5'"),
        (LAYOUTS["evalvid"].replace("P\t1100", "Q\t1100"), "line 8: the type 'Q'"),
        (LAYOUTS["evalvid"] + "8\tP\n", "line 9: it has only 2 values"),
        (LAYOUTS["evalvid"].replace("H", "P"), "one of them an I frame"),
        (lines(CODED, "{i} {kind} {s} {size}"), "another unit"),
        (lines(SHOWN, "frame,{size},{kind}"), "video.trace_fps"),
        (
            lines(SHOWN, "frame,{s:.6f},{size},{bits},{kind}"),
            "cannot tell which column is the size",
        ),
        ("\0\1\2\3junk" * 99, "neither a text trace nor a readable video"),
    ],
    ids=range(11),
)
def test_a_wrong_trace_is_named(text, message, tmp_path):
    with pytest.raises(InputError, match=f"trace.txt.*{message}"):
        clip_of(tmp_path, text)


@pytest.mark.parametrize(
    ("name", "column", "per_byte", "frames", "fps"),
    [
        ("evalvid_highway.st", 2, 1, 2000, 30),
        ("tkn_office_camera.txt", 3, 1, 1500, 25),
        ("asu_film.txt", 3, 8, 599, 30),
    ],
)
def test_the_reference_traces(data, name, column, per_byte, frames, fps):
    path = data / "video" / name
    sizes = np.loadtxt(path, usecols=column) / per_byte
    run = simulate(small(STATIC, {"video.trace": path, "video.rate_kbps": 300}), "steady")
    assert run.summary["trace_frames"] == len(sizes) == frames
    assert run.summary["trace_fps"] == pytest.approx(fps, rel=0.005)
    assert run.summary["trace_kbps"] == pytest.approx(sizes.mean() * fps / 125, rel=0.005)
    assert run.summary["delivered_coverage"] > 0.95


@pytest.mark.parametrize(
    ("name", "codec"), [("c.mp4", "libx264"), ("c.h264", "libx264"), ("c.avi", "mpeg4")]
)
def test_a_clip_encoded_here(name, codec, tmp_path):
    picture, sizes = np.random.default_rng(0).integers(0, 255, (96, 128, 3), np.uint8), []
    with av.open(tmp_path / name, "w") as file:
        stream = file.add_stream(codec, rate=20, options={"g": "10", "bf": "2", "b_strategy": "0"})
        stream.width, stream.height = 128, 96
        for i in [*range(40), None]:
            frame = (
                None
                if i is None
                else av.VideoFrame.from_ndarray(np.roll(picture, i, 1), format="rgb24")
            )
            for packet in stream.encode(frame):
                sizes.append(packet.size)
                file.mux(packet)
    with av.open(tmp_path / name) as file:
        decoded = [frame.pict_type - 1 for frame in file.decode(video=0)]  # I, P, B are 1, 2, 3
    scenario = small(STATIC, {"video.trace": tmp_path / name})
    clip = world_of(scenario).inputs.clip
    assert clip.kind[np.argsort(clip.display_s)].tolist() == decoded and 2 in decoded
    assert (len(clip.kind), clip.fps) == (40, pytest.approx(20))
    assert clip.rate_kbps == pytest.approx(sum(sizes) / 2 / 125, rel=0.01)
    assert simulate(scenario, "steady").summary["delivered_coverage"] > 0.95
