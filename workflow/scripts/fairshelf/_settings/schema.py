"""Prints the JSON schema of the settings, for editors."""

import json

from fairshelf._settings.root import Settings


def schema_text() -> str:
    schema = {"$schema": "https://json-schema.org/draft/2020-12/schema", **Settings.model_json_schema()}
    return json.dumps(schema, indent=2, ensure_ascii=False)


if __name__ == "__main__":
    print(schema_text())
