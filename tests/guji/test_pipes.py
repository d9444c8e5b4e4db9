import json
import os
import subprocess
import sys

import pytest

from tests.records import put_sites


@pytest.mark.slow
def test_a_chinese_windows_pipe_gets_its_own_encoding_and_json_that_reads_in_any(file_store):
    put_sites(file_store, {"code": "S", "name": "𠮷祥寺"})

    def piped(format):
        command = [sys.executable, "-m", "guji", "sites", "--db", file_store.name, "--format", format]
        return subprocess.run(command, env=os.environ | {"PYTHONIOENCODING": "gbk"}, capture_output=True).stdout

    assert "𠮷祥寺" in piped("csv").decode("gb18030")
    assert json.loads(piped("json").decode("ascii"))[0]["name"] == "𠮷祥寺"
