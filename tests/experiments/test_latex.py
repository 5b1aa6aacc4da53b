import os
import re
import shutil
import subprocess

import pytest

from clir import compare_runs
from clir.evaluation.comparison import Comparison, System
from clir.experiments.latex import as_latex

NAMES = [
    "Ελληνικά, μ = 500",
    "中文检索",
    r"50% of a_b & {c} #1 $x ~^\ <|>",
    "[1] Übersetzung, łódź",
    "한국어 عربي ไทย 🙂",
]
QRELS = {str(topic): {"a": 1} for topic in range(8)}


def table_lines(comparison):
    return [line.removesuffix(" \\\\") for line in "".join(as_latex(comparison)).splitlines() if " & " in line]


def tex_has(file):
    return subprocess.run(["kpsewhich", file], capture_output=True, check=False).returncode == 0


def test_the_best_is_bold_and_each_language_has_its_own_marks():
    def system(name, de, ru):
        return System(name, {lang: {"MAP": dict.fromkeys(QRELS, value)} for lang, value in [("de", de), ("ru", ru)]})

    systems = [system("base", 0.5, 0.5), system("new", 0.75, 0.5), system("bad", 0.5, 0.25)]
    up, down = (rf"\rlap{{$^{{\{way}arrow}}$}}" for way in ("up", "down"))
    assert table_lines(Comparison(systems, "base", "randomisation", ""))[1:] == [
        "System & de & ru & mean",
        r"base & 0.500 & \textbf{0.500} & 0.500",
        rf"new & \textbf{{0.750}}{up} & \textbf{{0.500}} & \textbf{{0.625}}{up}",
        rf"bad & 0.500 & 0.250{down} & 0.375{down}",
    ]


@pytest.mark.parametrize("with_packages", [True, False])
def test_pdflatex_compiles_the_tables_whatever_the_names(tmp_path, with_packages):
    needed = ["booktabs.sty", "lgrenc.def", "CJKutf8.sty", "c70gbsn.fd"] if with_packages else ["booktabs.sty"]
    if not (shutil.which("pdflatex") and all(map(tex_has, needed))):
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs pdflatex on the PATH, with {', '.join(needed)}")
    runs = {
        name: {topic: {"a": 1.5, "b": at} for topic in QRELS}
        for at, name in enumerate(NAMES[: 4 if with_packages else 5])
    }
    compare_runs(QRELS, runs, ["MAP", "P@5"], all_pairs=True, out=tmp_path)
    table = (tmp_path / "table.tex").read_text("utf-8")
    preamble = table.splitlines()[0].removeprefix("% Needs ") if with_packages else r"\usepackage{booktabs}"
    body = r"\begin{document}\input{table}\par\input{differences}\end{document}"
    (tmp_path / "paper.tex").write_text(rf"\documentclass{{article}}{preamble}{body}")
    command = "pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper.tex"
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, check=False, errors="replace")
    assert (done.returncode, re.findall("(?m)^!.*", done.stdout), table.count(r"\begin{tabular}")) == (0, [], 1)
    assert ("lacks a package" in done.stdout) != with_packages
