"""Python reads the shared records as the compiler lays them out."""

import re
import subprocess

from csrap_sched.engines.ns3 import layout, native


def test_every_field_is_where_the_compiler_puts_it(tmp_path):
    checks = []
    for name in re.findall(r"^struct (\w+)", (native.SOURCES / "records.h").read_text(), re.M):
        record = layout._record(name)
        checks.append(f"sizeof({name}) == {record.itemsize}")
        for field, (kind, offset) in record.fields.items():
            member = re.sub("_(.)", lambda letter: letter[1].upper(), field)
            checks.append(f"offsetof({name}, {member}) == {offset}")
            checks.append(f"sizeof({name}::{member}) == {kind.itemsize}")
    lines = ['#include "records.h"', "#include <cstddef>", "using namespace csrap;"]
    (tmp_path / "check.cc").write_text(
        "\n".join([*lines, *(f"static_assert({c});" for c in checks)])
    )
    command = [*native.compiler(), "-std=c++20", "-fsyntax-only", "-I", native.SOURCES, "check.cc"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert len(checks) > 100 and done.returncode == 0, done.stderr
