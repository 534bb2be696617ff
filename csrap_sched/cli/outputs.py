"""csrap report, csrap export and csrap wall"""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from csrap_sched.cli import options
from csrap_sched.errors import InputError

Folder = Annotated[Path, Argument(metavar="DIR", help="The folder of a run or a study.")]


class PlotFormat(StrEnum):
    pdf = "pdf"
    png = "png"


class ExportFormat(StrEnum):
    csv = "csv"
    mat = "mat"
    lena = "lena"
    geojson = "geojson"
    h264 = "h264"
    latex = "latex"


def _open(folder: Path) -> Any:
    from csrap_sched.results.folder import STUDY
    from csrap_sched.results.run import load_run
    from csrap_sched.study.results import load_results

    return load_results(folder) if (folder / STUDY).exists() else load_run(folder)


def _save(files: dict[str, bytes], folder: Path, overwrite: bool) -> None:
    from csrap_sched.results.folder import disk_errors, write_whole

    with disk_errors(folder):
        for path in (folder / name for name in files):
            if path.exists() and not overwrite:
                raise InputError(f"{path} exists. Choose another folder, or --overwrite.")
        folder.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        write_whole(folder / name, content)
        print(folder / name)


def report(
    folder: Folder,
    plots: Annotated[
        Path | None, Option(metavar="DIR", help="Also save each plot as a file in this folder.")
    ] = None,
    plot_format: Annotated[PlotFormat, Option("--format", help="Of those files.")] = PlotFormat.pdf,
    overwrite: Annotated[bool, Option("--overwrite", help="Replace existing plots.")] = False,
    column: Annotated[
        bool, Option("--column", help="Size those files for one column of a paper.")
    ] = False,
) -> None:
    """Write report.html, one page that works offline."""
    from csrap_sched.report.figures import plots_of
    from csrap_sched.report.page import write_report

    source = _open(folder)
    print(folder / write_report(source, progress=True).name)
    if plots:
        files = {
            f"{plot.name}.{plot_format}": plot.render(plot_format.value, column=column)
            for plot in plots_of(source)
        }
        _save(files, plots, overwrite)


def export(
    folder: Folder,
    file_format: Annotated[
        ExportFormat, Option("--format", help="What to write.")
    ] = ExportFormat.csv,
    out: Annotated[Path | None, Option(metavar="DIR", help="[default: DIR/export]")] = None,
    overwrite: Annotated[bool, Option("--overwrite", help="Replace existing files.")] = False,
) -> None:
    """Write the tables as CSV, for MATLAB, for LaTeX, in LENA's layouts or as GeoJSON; or video."""
    from csrap_sched.results.export import RUN_FORMATS, as_csv, as_mat
    from csrap_sched.results.run import Run
    from csrap_sched.study.latex import as_latex

    source = _open(folder)
    if file_format == ExportFormat.latex:
        if isinstance(source, Run):
            raise InputError(f"{folder}: latex is for a study, such as `csrap compare` makes.")
        files = as_latex(source)
    elif isinstance(source, Run):
        files = RUN_FORMATS[file_format](source)
    elif file_format in (ExportFormat.csv, ExportFormat.mat):
        tables = {"results": source.runs, "means": source.table}
        if source._target:
            tables |= {"capacity": source.capacities, "capacity_by_seed": source.capacities_by_seed}
        files = as_csv(tables) if file_format == ExportFormat.csv else as_mat("study", tables)
    else:
        raise InputError(f"{folder}: {file_format} is for a single run. Pick one under runs/.")
    _save(files, out or folder / "export", overwrite)


class Tiles(StrEnum):
    target = "target"
    camera = "camera"


def wall(
    runs: Annotated[
        list[Path], Argument(metavar="RUN [RUN]", help="A run with video.scene, or two.")
    ],
    out: Annotated[Path, Option(metavar="FILE.mp4", help="Where to write.")],
    by: Annotated[Tiles, Option(help="What a tile stands for.")] = Tiles.target,
    only: Annotated[
        str | None, Option(metavar="ID,ID", help="Show just these targets or cameras.")
    ] = None,
    overwrite: Annotated[bool, Option("--overwrite", help="Replace an existing file.")] = False,
) -> None:
    """Write a video of what the server showed, with its freezes marked."""
    from csrap_sched.report.wall import write_wall
    from csrap_sched.results.run import load_run

    print(write_wall(list(map(load_run, runs)), out, by.value, only, overwrite))


def finish(source: Any, out: Path) -> None:
    """What `run` and the studies do last."""
    from csrap_sched.report.page import write_report

    page = out / write_report(source, progress=True).name
    options.tell(f"Saved in {out}\nReport: {page}")
