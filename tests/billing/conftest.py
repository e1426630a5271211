import shutil

import pytest

import les_tariffs


@pytest.fixture(scope="session")
def runs(tmp_path_factory):
    """The example's results folders, with the tariffs of tests/data/cdcm-2022-23.les.csv.

    "A next" and "B next" are for 2023/24, with red units at 10p for domestic and 4p for HV site-specific customers.
    """
    root, model = tmp_path_factory.mktemp("runs"), les_tariffs.load()
    for solution in ("A", "B"):
        model.run(solution, les_share=0.005).write(root / solution)
        following = shutil.copytree(root / solution, root / f"{solution} next")
        for name, changes in {
            "summary.json": {"2022/23": "2023/24"},
            "tariffs.csv": {",7.480,": ",10.000,", ",3.264,": ",4.000,"},
        }.items():
            text = (following / name).read_text(encoding="utf-8")
            for old, new in changes.items():
                text = text.replace(old, new)
            (following / name).write_text(text, encoding="utf-8")
    return {folder.name: folder for folder in root.iterdir()}
