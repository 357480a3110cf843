"""Writes summary.md."""

from fairshelf._reporting import answers, caveats
from fairshelf._reporting.claims import claims
from fairshelf._reporting.finding import Finding
from fairshelf._reporting.markup import markdown, markdown_table
from fairshelf._reporting.results import Results
from fairshelf._reporting.typeset import beside_the_paper


def summary_text(results: Results) -> str:
    blocks = ["# Findings", _paragraph(caveats.scope_of(results))]
    sections = {
        "Prices against inflation": answers.outrun(results),
        "The paper's claims": claims(results),
        "The paper's open questions": answers.open_questions(results),
    }
    for title, findings in sections.items():
        blocks += [f"## {title}", *(block for finding in findings for block in _blocks(finding))] * bool(findings)
    text, table = beside_the_paper(results)
    blocks += [
        "## The paper's values beside ours",
        _paragraph(text),
        *([] if table is None else [markdown_table(table)]),
    ]
    blocks += ["## Limits", "\n".join(_paragraph(limit, "- ") for limit in caveats.limits(results))]
    blocks += map(_paragraph, caveats.notices(results))
    return "\n\n".join(block.rstrip() for block in blocks) + "\n"


def _paragraph(text: str, bullet: str = "") -> str:
    return bullet + markdown(text)


def _blocks(finding: Finding) -> list[str]:
    table = [] if finding.table is None else [markdown_table(finding.table)]
    return [f"### {markdown(finding.headline)}", _paragraph(finding.text), *table]
