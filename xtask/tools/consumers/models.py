"""Sends the samples of each subject through the models that datamodel-code-generator makes of its schema."""

import importlib
import json
import re
import sys
import warnings
from pathlib import Path
from typing import Any

from datamodel_code_generator.__main__ import main

FLAGS = "--input-file-type jsonschema --output-model-type pydantic_v2.BaseModel --class-name Top --formatters builtin"


def check(subject: dict[str, Any], module: str) -> None:
    Path("schema.json").write_text(json.dumps(subject["schema"]))
    assert main([*FLAGS.split(), "--input", "schema.json", "--output", f"{module}.py"]) == 0
    classes = re.findall(r"^class (\w+)", Path(f"{module}.py").read_text(), re.MULTILINE)
    assert not [name for name in classes if re.search("3C.+3E", name)], f"escapes among {classes}"
    importlib.invalidate_caches()
    model = importlib.import_module(module).Top
    for value in subject["valid"]:
        again = model.model_validate_json(json.dumps(value)).model_dump(mode="json", by_alias=True, exclude_unset=True)
        assert again == value, f"{json.dumps(value)} becomes {json.dumps(again)}"


warnings.simplefilter("ignore")
sys.path.insert(0, ".")
subjects = [json.loads(line) for line in Path(sys.argv[1]).read_text().splitlines()]
reports = []
for index, subject in enumerate(subjects):
    try:
        check(subject, f"models{index}")
    except Exception as error:  # noqa: BLE001 - whatever goes wrong counts against this subject alone
        reports.append(f"{subject['label']}: {str(error)[:700]}")
print(f"datamodel-code-generator's models keep the samples: {len(subjects) - len(reports)} of {len(subjects)} types")
sys.exit("\n".join(reports) or None)
