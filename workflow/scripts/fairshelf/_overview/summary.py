"""Writes summary.md."""

from fairshelf._audit.findings import View, audit_findings
from fairshelf._pages.finding import Finding
from fairshelf._pages.markup import markdown, markdown_table
from fairshelf._study.report import caveats
from fairshelf._study.report.claims import claims
from fairshelf._study.report.open_questions import open_questions
from fairshelf._study.report.results import StudyResults
from fairshelf._study.report.typeset import beside_the_paper


def summary_text(results: StudyResults, found: dict[str, list[Finding]]) -> str:
    blocks = ["# Findings", markdown(caveats.extent_of(results))]
    for title, findings in found.items():
        if findings:
            blocks += [f"## {title}", *map(_block, findings)]
    blocks.append(_block(Finding("The paper's values beside ours", *beside_the_paper(results)), "##"))
    blocks += ["## Limits", "\n".join(f"- {markdown(limit)}" for limit in caveats.limits(results))]
    blocks += map(markdown, caveats.notices(results))
    return "\n\n".join(block.rstrip() for block in blocks) + "\n"


def sections(results: StudyResults, view: View | None) -> dict[str, list[Finding]]:
    return {
        "Prices against the CPI": audit_findings(results["audit"], view),
        "The paper's claims": claims(results),
        "The paper's open questions": open_questions(results),
    }


def _block(finding: Finding, level: str = "###") -> str:
    table = "" if finding.table is None else markdown_table(finding.table)
    return f"{level} {markdown(finding.headline)}\n\n{markdown(finding.text)}\n\n{table}"
