"""Run the lessons and store the outputs that read without a kernel.

python tools/refresh_notebooks.py [NOTEBOOK ...]
"""

import base64
import io
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import nbformat
from nbclient import NotebookClient
from nbformat import NotebookNode
from PIL import Image

LESSONS = Path(__file__).resolve().parents[1] / "notebooks"
METADATA = {
    "kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"},
    "language_info": {"name": "python"},
}


def refresh(path: Path) -> None:
    notebook = nbformat.read(path, as_version=4)
    with TemporaryDirectory() as folder:
        client = NotebookClient(notebook, timeout=600, coalesce_streams=True, store_widget_state=False)
        client.execute(cwd=folder)
    notebook.metadata = nbformat.from_dict(METADATA)
    for cell in notebook.cells:
        cell.metadata.pop("execution", None)
        if cell.cell_type == "code":
            cell.outputs = [compacted(output) for output in cell.outputs if is_lasting(output)]
    nbformat.write(notebook, path)


def is_lasting(output: NotebookNode) -> bool:
    """A widget without its kernel shows "model not found", and warnings name this machine's paths."""
    data = output.get("data", {})
    is_widget = "application/vnd.jupyter.widget-view+json" in data or "cw-still" in data.get("text/html", "")
    return not is_widget and output.get("name") != "stderr"


def compacted(output: NotebookNode) -> NotebookNode:
    """A palette makes a figure about a third of the size."""
    if "image/png" in output.get("data", {}):
        image, file = Image.open(io.BytesIO(base64.b64decode(output.data["image/png"]))), io.BytesIO()
        image.convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=1).save(
            file, "png", optimize=True
        )
        output.data["image/png"] = base64.b64encode(file.getvalue()).decode()
    return output


if __name__ == "__main__":
    for lesson in [Path(name) for name in sys.argv[1:]] or sorted(LESSONS.glob("*.ipynb")):
        refresh(lesson)
        print(f"{lesson.name}: {lesson.stat().st_size // 1000} kB")
