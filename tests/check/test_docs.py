import ast
import re

from tests.paths import ROOT


def test_each_message_that_the_troubleshooting_page_quotes_is_one_that_dcaad_gives():
    trees = (ast.parse(path.read_text()) for path in (ROOT / "dcaad").rglob("*.py"))
    texts = "\n".join(str(n.value) for tree in trees for n in ast.walk(tree) if isinstance(n, ast.Constant))
    page = (ROOT / "docs/troubleshooting.md").read_text().partition("## The daemon does not run")[2]
    symptoms = [line.split("|")[1] for line in page.splitlines() if line.startswith("|")]
    quoted = [text for symptom in symptoms for _, text in re.findall(r"(`+)(.+?)\1", symptom) if "/" not in text]
    assert len(quoted) > 30
    assert [text for text in quoted if text not in texts] == []
