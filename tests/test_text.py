import pytest

from dcaad.errors import InputError
from dcaad.text import decode_text, read_bytes, without_prompts

TEXT = "id: café\nchannel: 6\n"


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("mark", "encoding"),
    [(mark, encoding) for mark in ("", "\ufeff") for encoding in ("utf-8", "utf-16-le", "utf-16-be")]
    + [("\ufeff", "utf-32-le"), ("\ufeff", "utf-32-be")],
)
def test_unicode_is_read_without_a_warning(mark, encoding, newline):
    assert decode_text((mark + TEXT.replace("\n", newline)).encode(encoding), "f", pytest.fail) == TEXT


def test_a_legacy_byte_is_read_with_a_warning_and_spoils_nothing_else():
    warnings = []
    assert decode_text("é\n".encode() + "€ é".encode("cp1252"), "f", warnings.append) == "é\n€ é"
    assert len(warnings) == 1 and warnings[0].startswith("f:2: not UTF-8")


@pytest.mark.parametrize(
    ("content", "cause"),
    [(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a text file"), (TEXT.encode("utf-16")[:-1], "damaged")],
)
def test_what_is_not_text_is_refused(content, cause):
    with pytest.raises(InputError, match=cause):
        decode_text(content, "f", pytest.fail)


PROMPTS = r"""
root@OpenWrt:~# | (venv) me@box:~/site$ | [me@box site]$ | me@mac ~ % | / # | $ | PS C:\Users\me> | PS /home/me> | >
me@box ~/site (main)> | me@box:~> | box:~# | box ~ # | Mac-Pro:site me$ | [nix-shell:~/site]$ | sh-5.1# | box% | ~ $
➜  site git:(main) ✗ | [12:01:33] me@box:~$ | me@box# | ~/site>
"""
TWO_LINES = ["┌──(me㉿kali)-[~]\n└─$", "me@PC MINGW64 ~/site (main)\n$", "~/site on main\n❯", "site on \ue0a0 main\n❯"]


@pytest.mark.parametrize("prompt", [*PROMPTS.strip().replace("\n", " | ").split(" | "), *TWO_LINES])
@pytest.mark.parametrize("body", [TEXT, TEXT * 1000], ids=["short", "long"])
def test_prompts_are_blanked_and_lines_keep_their_numbers(prompt, body):
    more = "\n" * prompt.count("\n")
    assert without_prompts(f"\n{prompt} cat f\n{body}{prompt} ") == f"\n\n{more}{body}{more}"


@pytest.mark.parametrize("text", ['{"aps": []}', "list channels '6'"])
def test_a_prompt_after_a_missing_newline_goes_too(text):
    assert without_prompts(f"{text}root@OpenWrt:~# \n") == text


def test_what_sudo_and_ssh_print_is_blanked():
    pasted = f"[sudo] password for me: \nroot@ap's password: \n{TEXT}Connection to ap closed.\n"
    assert without_prompts(pasted) == f"\n\n{TEXT}\n"


@pytest.mark.parametrize(
    "line",
    [
        *("key: a@b:c$", "key:abcdefghijklmnop$", "dry_run:0 # live", "hold_time=600 # s", "run_dir /tmp/run # RAM"),
        *("run_dir: /tmp #", "note: me@box ~>", "optoin key 'a$ b'", "list via é", "> dry_run: 0", "%YAML 1.2", "# a"),
        *("key: x9]k@Lm:p0$", "// mine", "- {a: x, b: y} # 5%", '["a$"]'),
    ],
)
def test_a_line_that_says_something_or_tries_to_is_no_prompt(line):
    assert without_prompts(f"{line}\n{TEXT}{line}\n") == f"{line}\n{TEXT}{line}\n"


def test_a_prompt_inside_the_text_stays():
    text = "note: |\n$ ls\naps: []\n"
    assert without_prompts(text) == text


def test_reading_stops_at_the_limit(tmp_path):
    path = tmp_path / "f"
    path.write_bytes(bytes(2048))
    assert read_bytes(str(path), 2048) == bytes(2048)
    path.write_bytes(bytes(2049))
    with pytest.raises(InputError, match="too large: the limit is 2 kB"):
        read_bytes(str(path), 2048)


@pytest.mark.parametrize(
    ("name", "cause"), [("absent", "No such file"), ("", "Is a directory"), ("a\0b", "no file can")]
)
def test_an_unreadable_file_is_named(tmp_path, name, cause):
    with pytest.raises(InputError, match=f"cannot read {tmp_path}.*{cause}"):
        read_bytes(f"{tmp_path}/{name}", 10)


def test_a_closed_standard_input_is_named(monkeypatch):
    monkeypatch.setattr("sys.stdin", None)
    with pytest.raises(InputError, match="cannot read standard input: it is closed"):
        read_bytes("-", 10)
