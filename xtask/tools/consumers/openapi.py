"""Checks each OpenAPI document in the file that the argument names, and that its references lead somewhere."""

import json
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from openapi_spec_validator.schemas import (
    openapi_v30_schema_validator,
    openapi_v31_schema_validator,
)


def objects(value: Any) -> Iterator[dict[str, Any]]:
    if isinstance(value, dict):
        yield value
        value = list(value.values())
    if isinstance(value, list):
        for part in value:
            yield from objects(part)


def faults(document: dict[str, Any]) -> Iterator[str]:
    validator = openapi_v30_schema_validator if document["openapi"] < "3.1" else openapi_v31_schema_validator
    yield from (error.message[:300] for error in validator.iter_errors(document))
    known = [f"#/components/schemas/{name}" for name in document["components"]["schemas"]]
    for part in objects(document):
        if isinstance(part.get("$ref"), str) and part["$ref"] not in known:
            yield f"{part['$ref']} leads nowhere"


def is_beyond_version(document: dict[str, Any]) -> bool:
    """The plugin translates no tuple, and for 3.0 no `propertyNames`. The manual says so."""
    parts = list(objects(document))
    has_names = document["openapi"] < "3.1" and any("propertyNames" in part for part in parts)
    return has_names or any(isinstance(part.get("items"), list) for part in parts)


documents = [json.loads(line) for line in Path(sys.argv[1]).read_text().splitlines()]
checked = [document for document in documents if not is_beyond_version(document)]
reports = [f"{one['info']['title']} in {one['openapi']}: {fault}" for one in checked for fault in faults(one)]
print(f"@fastify/swagger: {len(checked)} documents checked, {len(documents) - len(checked)} more are beyond their version")
sys.exit("\n".join(reports) or None)
