"""Traces with headers of users' own, ffprobe's other outputs, and the files that recorders write."""

import shutil
import subprocess

import av
import numpy as np
import pytest
from films import write_film
from helpers import paper, world_of

from csrap_sched import InputError

SIZES = [6000, 1100, 900, 1200, 800] * 2  # 400 kbit/s at 25 per s


def read(path, **video):
    inputs = world_of(
        paper({"video.trace": path}, {f"video.{k}": v for k, v in video.items()})
    ).inputs
    return inputs.clip, inputs.notes[0]


def table(folder, header, row):
    cells = [
        {
            "n": n,
            "s": n / 25,
            "ms": 40 * n,
            "us": 10**15 + 40_000 * n,
            "kind": "IPPPP"[n % 5],
            "size": size,
            "bits": 8 * size,
            "kbit": size / 125,
        }
        for n, size in enumerate(SIZES)
    ]
    (folder / "t.txt").write_text(
        header + "\n" + "".join(row.format(**each) + "\n" for each in cells)
    )
    return folder / "t.txt"


@pytest.mark.parametrize(
    ("header", "row", "said"),
    [
        ("Frame,TimestampMs,FrameType,SizeBytes", "{n},{ms},{kind},{size}", None),
        ("n;type;QP;bits;seconds", "{n};{kind};26;{bits};{s}", None),
        (
            "n,type,bitrate_kbps,duration_time,bytes,time_us",
            "{n},{kind},400,0.04,{size},{us}",
            None,
        ),
        ("n,note,type,time (ms),bytes", "{n},,{kind},{ms},{size}", None),
        ('"time_s" "type" "bytes"', '"{n}" {s} "{kind}" {size}', None),
        ("# Frame No.  Frame type  Time [ms]  Length [bit]", "{n}\t{kind}\t\t{ms}\t{bits}", None),
        ("Frame  Time in ms  Type  Size in bytes", "{n}  {ms}  {kind}  {size}", None),
        ("frame,timestamp,type,framebytes", "{n},{ms},{kind},{size}", "times are taken as ms"),
        ("frame,type,time_ms,length", "{n},{kind},{ms},{size}", "'length' is taken as bytes"),
        ("n;time;type;size\n-;[ms];;[bit]", "{n};{ms};{kind};{bits}", None),
        ("stream,type,bits,time_s", "0,{kind},{bits},{s}", None),
        ("type,size (kBit),time_s", "{kind},{kbit:.3f},{s}", None),
        ("# 1080p, 8 bit\ntime_s,type,size", "{s},{kind},{size}", "taken as bytes"),
        ("Our office, by night", "{n} {kind} {ms} {size}", "taken as UdpTraceClient's, in bytes"),
    ],
)
def test_a_header_is_read_and_what_it_leaves_open_is_said(header, row, said, tmp_path):
    clip, note = read(table(tmp_path, header, row))
    assert (clip.fps, clip.rate_kbps) == pytest.approx((25, 400))
    assert said in note if said else "taken" not in note


@pytest.mark.parametrize(
    ("header", "cause"),
    [
        ("Bild,Zeit,Art,Umfang", "names no size"),
        ("frame,time_ms,type,size_kb", "unclear unit"),
        ("frame,bytes_in,type,bytes_out", "has both"),
        ("type,time_ms,bytes", "does not match"),
        ("frame,time_ms,type,size", "no unit"),
        ("# Nr,Zeit,Typ,Groesse", "names no size"),
        ("frame,size,type,overhead_bytes", "has both"),
    ],
)
def test_an_unknown_header_never_falls_back_to_positions(header, cause, tmp_path):
    with pytest.raises(
        InputError, match=f"t.txt, above line 2: its header .*{cause}.*time_ms, and bytes"
    ):
        read(table(tmp_path, header, "{n},{ms},{kind},{size}"))
    assert read(table(tmp_path, "n,time_ms,type,bytes", "{n},{ms},{kind},{size}"))[
        0
    ].rate_kbps == pytest.approx(400)


@pytest.mark.parametrize("form", ["json", "default", "default=nw=1", "csv"])
@pytest.mark.parametrize("what", ["frames", "packets"])
def test_ffprobes_own_output_gives_the_files_clip(what, form, tmp_path):
    if not shutil.which("ffprobe"):
        pytest.skip("ffprobe is not on PATH")
    write_film(tmp_path / "a.mp4", 40, fps=25, codec="libx264", bf="2", g="12", b_strategy="0")
    shown = [
        "-show_entries",
        "frame=pts_time,pkt_size,pict_type" if what == "frames" else "packet=pts_time,size,flags",
    ]
    command = [
        "ffprobe",
        "-v",
        "error",
        *(shown if form == "csv" else [f"-show_{what}"]),
        "-of",
        form,
        tmp_path / "a.mp4",
    ]
    (tmp_path / "out").write_bytes(subprocess.check_output(command))
    ours, theirs = (read(tmp_path / name)[0] for name in ("a.mp4", "out"))
    for name in ("kind", "bytes"):
        one, other = (getattr(clip, name)[clip.display_s.argsort()] for clip in (ours, theirs))
        assert one.tolist() == other.tolist()
    assert theirs.fps == pytest.approx(25) and 2 in ours.kind


@pytest.mark.parametrize("fps", [12.5, 30000 / 1001, 7.5])
@pytest.mark.parametrize("name", ["a.avi", "a.m4v"])
def test_mpeg_4_keeps_its_frame_rate(name, fps, tmp_path):
    write_film(tmp_path / name, fps=fps, codec="mpeg4", bf="2")
    clip = read(tmp_path / name)[0]
    assert (len(clip.kind), clip.fps) == (20, pytest.approx(fps, rel=1e-3))


def packets_of(path):
    with av.open(str(path)) as file:
        return [bytes(packet) for packet in file.demux(video=0) if packet.size]


def test_packed_b_frames_are_unpacked(tmp_path):
    """As DivX packs them: a B frame rides with the P frame before it, and a dummy follows."""
    write_film(tmp_path / "a.avi", 19, codec="mpeg4", bf="1", g="50")
    plain, frames = read(tmp_path / "a.avi")[0], packets_of(tmp_path / "a.avi")
    dummy = b"\0\0\1\xb6\x50\x9f"
    packed = frames[:1] + [
        part for p, b in zip(frames[1::2], frames[2::2], strict=True) for part in (p + b, dummy)
    ]
    with av.open(str(tmp_path / "a.avi")) as model, av.open(str(tmp_path / "b.avi"), "w") as file:
        stream = file.add_stream_from_template(model.streams.video[0])
        stream.time_base = step = model.streams.video[0].time_base
        for number, data in enumerate(packed):
            packet = av.Packet(data)
            packet.stream, packet.time_base, packet.is_keyframe = stream, step, number == 0
            packet.dts = packet.pts = number
            file.mux(packet)
    clip = read(tmp_path / "b.avi")[0]
    assert clip.kind.tolist() == plain.kind.tolist() == [0] + [1, 2] * 9
    assert clip.bytes.tolist() == plain.bytes.tolist() and clip.fps == pytest.approx(10)


def test_a_stream_that_starts_in_mid_gop_is_read_from_its_first_i_frame(tmp_path):
    write_film(tmp_path / "a.h264", 30, fps=15, codec="libx264", g="10", bf="0", sc_threshold="0")
    frames = packets_of(tmp_path / "a.h264")
    (tmp_path / "b.h264").write_bytes(b"".join(frames[3:]))
    clip, note = read(tmp_path / "b.h264")
    assert clip.bytes.tolist() == list(map(len, frames[10:])) and clip.fps == pytest.approx(15)
    assert "7 before its first I frame are left out" in note


def test_what_has_no_rate_or_no_compression_names_a_setting_that_works(tmp_path):
    write_film(tmp_path / "a.mjpeg", codec="mjpeg")
    with pytest.raises(InputError, match=r"no frame rate.*video\.trace_fps"):
        read(tmp_path / "a.mjpeg")
    assert np.diff(read(tmp_path / "a.mjpeg", trace_fps=8)[0].display_s) == pytest.approx(1 / 8)
    write_film(tmp_path / "a.y4m", codec="rawvideo")
    with pytest.raises(InputError, match=r"uncompressed.*video\.scene"):
        read(tmp_path / "a.y4m")
    assert world_of(paper({"video.scene": tmp_path / "a.y4m"})).inputs.scenes[0].pictures == 20


@pytest.mark.parametrize("name", ["a.ts", "a.mpg"])
def test_a_recorders_streams_keep_their_rate_also_when_joined(name, tmp_path):
    write_film(tmp_path / name, 40, fps=25, codec="libx264", bf="2", g="10")
    (tmp_path / f"twice{name}").write_bytes((tmp_path / name).read_bytes() * 2)
    once, twice = read(tmp_path / name)[0], read(tmp_path / f"twice{name}")[0]
    assert (len(once.kind), once.fps, twice.fps) == pytest.approx((40, 25, 25))
    assert twice.kind.tolist() == once.kind.tolist() * 2 and 2 in once.kind


def test_packets_of_sound_are_not_taken_for_i_frames(tmp_path):
    sound = "".join(f"packet,{n / 43:.6f},200,K__\n" for n in range(1, 18))
    (tmp_path / "t.csv").write_text(
        table(tmp_path, "", "packet,{s:.6f},{size},___").read_text() + sound
    )
    with pytest.raises(InputError, match="select_streams"):
        read(tmp_path / "t.csv")
