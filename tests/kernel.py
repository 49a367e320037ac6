"""The Rhai kernel, against jupyter_kernel_test, jupyter_client, nbconvert and papermill.

`.ci/notebooks` installs the kernel and runs this.
"""

import json
import os
import signal
import subprocess
import sys
import tempfile
import unittest
from collections.abc import Iterator
from pathlib import Path
from typing import Any, ClassVar

import jupyter_kernel_test
import nbformat
import tomllib
import zmq
from jupyter_client.manager import start_new_kernel
from jupyter_client.session import Session
from nbformat.v4 import new_code_cell, new_notebook

ROOT = Path(__file__).resolve().parents[1]
COHORT = "demo_cohort(#{ subjects: 4, regions: 16 })"


class RhaiKernel(jupyter_kernel_test.KernelTests):
    kernel_name = "connectolab"
    language_name = "rhai"
    file_extension = ".rhai"
    code_hello_world = 'print("hello, world")'
    code_stderr = ":time 1"
    completion_samples: ClassVar = [
        {"text": "demo_coh", "matches": {"demo_cohort"}},
        {"text": 'let é = "»"; demo_cohort(#{ subj', "matches": {"subjects"}},
    ]
    complete_code_samples: ClassVar = ["1 + 1", "fn f(x) { x }", "?evaluate"]
    incomplete_code_samples: ClassVar = ["fn f(x) {", "[1,", "`text"]
    invalid_code_samples: ClassVar = ["let = 3", "1 )"]
    code_page_something = "?demo_cohort"
    code_generate_error = "demo_cohrt()"
    code_execute_result: ClassVar = [
        {"code": "6 * 7", "result": "42"},
        {"code": f"{COHORT}.participants", "mime": "text/html"},
    ]
    code_display_data: ClassVar = [
        {"code": "show(scatter([1, 2], [2, 1]));", "mime": mime} for mime in ["image/svg+xml", "image/png"]
    ]
    supported_history_operations: Any = ("tail", "range", "search")
    code_history_pattern = "6 ? 7*"
    code_inspect_sample = "demo_cohort(#{ subjects: "

    def setUp(self) -> None:
        self.flush_channels()

    def published(self, request: str) -> Iterator[dict[str, Any]]:
        """What the kernel publishes for a request, as it comes."""
        while True:
            message = self.kc.get_iopub_msg(timeout=60)
            if message["parent_header"].get("msg_id") == request:
                if message["content"].get("execution_state") == "idle":
                    return
                yield message

    def value(self, code: str) -> str:
        _, outputs = self.execute_helper(code)
        return str(outputs[-1]["content"]["data"]["text/plain"])

    def test_prints_stream_and_an_interrupt_keeps_the_variables(self) -> None:
        messages = self.published(self.kc.execute('let kept = 7; print("begun"); loop {}'))
        next(message for message in messages if message["msg_type"] == "stream")
        self.km.interrupt_kernel()
        self.assertEqual([message["content"]["ename"] for message in messages], ["Interrupted"])
        self.flush_channels()
        self.assertEqual(self.value("kept"), "7")

    def test_long_work_shows_a_bar_that_goes_away(self) -> None:
        messages = self.published(self.kc.execute("loop { demo_cohort(); }"))
        bar = next(message for message in messages if message["msg_type"] == "update_display_data")
        self.assertIn("<progress", bar["content"]["data"]["text/html"])
        self.km.interrupt_kernel()
        self.assertEqual(list(messages)[-2]["content"]["data"]["text/html"], "")

    def test_no_print_of_a_flood_is_lost(self) -> None:
        messages = self.published(self.kc.execute("for i in 0..50000 { print(i) }"))
        text = "".join(message["content"].get("text", "") for message in messages)
        self.assertEqual(text.split(), [str(i) for i in range(50000)])

    def test_an_error_has_its_place_and_stops_the_waiting_cells(self) -> None:
        self.kc.execute("sleep(0.5);\nlet b = missing;")
        self.kc.execute("1")
        failed, waiting = (self.kc.get_shell_msg(timeout=60)["content"] for _ in range(2))
        self.assertIn(":2:9", "\n".join(failed["traceback"]))
        self.assertEqual(waiting["status"], "aborted")

    def test_a_wrongly_signed_request_does_not_run(self) -> None:
        info = self.km.get_connection_info()
        cell = {"silent": False, "store_history": False, "user_expressions": {}}
        with zmq.Context() as context, context.socket(zmq.DEALER) as socket:
            socket.connect(f"tcp://{info['ip']}:{info['shell_port']}")
            for key, name in [(b"another key", "forged"), (b"", "unsigned"), (info["key"], "signed")]:
                assert isinstance(key, bytes)
                Session(key=key).send(socket, "execute_request", {"code": f"let {name} = 1;", **cell})
            self.assertTrue(socket.poll(60_000))
        self.flush_channels()
        names = set(self.value(":vars").split())
        self.assertEqual(names & {"forged", "unsigned", "signed"}, {"signed"})


class Protocol(unittest.TestCase):
    """What the messaging specification asks beyond jupyter_kernel_test. Each test has a new kernel."""

    def setUp(self) -> None:
        self.km, self.kc = start_new_kernel(kernel_name="connectolab")
        self.addCleanup(self.km.shutdown_kernel, now=True)
        self.addCleanup(self.kc.stop_channels)
        self.seen = []

    def send(self, kind, content, channel="shell", **header):
        """Sends content, or bytes as they are. A field of the header that is given as None is left out."""
        message = self.kc.session.msg(kind, {})
        message["content"] = content if isinstance(content, bytes) else json.dumps(content).encode()
        message["header"] = {key: value for key, value in (message["header"] | header).items() if value is not None}
        getattr(self.kc, f"{channel}_channel").send(message)
        return message["header"]["msg_id"]

    def reply(self, request, channel="shell"):
        while True:
            message = getattr(self.kc, f"get_{channel}_msg")(timeout=60)
            if message["parent_header"]["msg_id"] == request:
                self.assertEqual(message["msg_type"], message["parent_header"]["msg_type"].replace("_request", "_reply"))
                return message["content"]
            # The client asks for this until the kernel is up, and so may have more than one answer.
            self.assertEqual(message["msg_type"], "kernel_info_reply")

    def until(self, request, is_last):
        """The kinds and contents that are published for a request, up to a certain one."""
        while True:
            own = [(m["msg_type"], m["content"]) for m in self.seen if m["parent_header"].get("msg_id") == request]
            if any(is_last(*message) for message in own):
                return own
            self.seen.append(self.kc.get_iopub_msg(timeout=60))

    def outputs(self, request):
        """What is published for a request, which must lie between busy and idle."""
        first, *outputs, _ = self.until(request, lambda _, content: content.get("execution_state") == "idle")
        self.assertEqual(first, ("status", {"execution_state": "busy"}))
        return outputs

    def ask(self, kind, content, channel="shell", **header):
        request = self.send(kind, content, channel, **header)
        return self.reply(request, channel), self.outputs(request)

    def run_cell(self, code, **fields):
        return self.ask("execute_request", {"code": code, **fields})

    def start_endless_cell(self):
        request = self.kc.execute('print("begun"); loop { sleep(0.01) }')
        self.until(request, lambda kind, _: kind == "stream")
        return request

    def test_a_cell_with_only_its_code_is_counted_and_shown(self) -> None:
        nulls = dict.fromkeys(["silent", "store_history", "user_expressions", "allow_stdin", "stop_on_error"])
        for count, fields in enumerate([{}, nulls, {"a_later_field": 1}], start=1):
            reply, outputs = self.run_cell("6 * 7", **fields)
            self.assertEqual(reply, {"status": "ok", "execution_count": count, "payload": [], "user_expressions": {}})
            self.assertEqual([kind for kind, _ in outputs], ["execute_input", "execute_result"])
            self.assertEqual([content["execution_count"] for _, content in outputs], [count, count])

    def test_other_requests_may_leave_out_what_has_a_default(self) -> None:
        self.assertEqual(self.ask("complete_request", {"code": "demo_coh"})[0]["matches"], ["demo_cohort"])
        self.assertTrue(self.ask("inspect_request", {"code": "demo_cohort", "cursor_pos": 3})[0]["found"])
        self.assertEqual(self.ask("history_request", {})[0], {"status": "ok", "history": []})
        self.assertEqual(self.ask("kernel_info_request", {}, username=None, date=None)[0]["status"], "ok")

    def test_a_silent_cell_runs_unseen_and_one_without_history_uncounted(self) -> None:
        self.run_cell("1")
        reply, outputs = self.run_cell('let quiet = 5; print("x"); show(2); 3', silent=True, store_history=True)
        self.assertEqual((reply["execution_count"], outputs), (1, []))
        reply, outputs = self.run_cell("missing", silent=True)
        self.assertEqual((reply["status"], reply["execution_count"], outputs), ("error", 1, []))
        reply, outputs = self.run_cell("quiet", store_history=False)
        self.assertEqual((reply["execution_count"], outputs[-1][1]["data"]["text/plain"]), (1, "5"))
        self.assertEqual(self.reply(self.kc.history(output=True))["history"], [[1, 1, ["1", "1"]]])

    def test_user_expressions_follow_the_cell_and_fail_alone(self) -> None:
        reply, _ = self.run_cell("let a = 20;", user_expressions={"good": "a + 1", "bad": "b"})
        good, bad = (reply["user_expressions"][name] for name in ["good", "bad"])
        self.assertEqual((reply["status"], good["status"], good["data"]["text/plain"]), ("ok", "ok", "21"))
        self.assertEqual((bad["status"], set(bad)), ("error", {"status", "ename", "evalue", "traceback"}))
        self.run_cell("missing", user_expressions={"unwanted": "a = 0"})
        self.assertEqual(self.run_cell("a")[1][-1][1]["data"]["text/plain"], "20")

    def test_history_by_range_tail_and_search(self) -> None:
        for code in ["1 + 1", 'let é = "😀";', "1 + 1", "1 + 22", "missing"]:
            self.run_cell(code)
        for query, counts in [
            ({}, [1, 2, 3, 4, 5]),
            ({"start": 2, "stop": 4}, [2, 3]),
            ({"session": 1, "start": 4}, [4, 5]),
            ({"start": -2, "stop": -1}, [4]),
            ({"session": -1}, []),
            ({"session": 2}, []),
            ({"hist_access_type": "tail", "n": 2}, [4, 5]),
            ({"hist_access_type": "tail", "n": 0}, []),
            ({"hist_access_type": "tail"}, [1, 2, 3, 4, 5]),
            ({"hist_access_type": "search", "pattern": "1 + ?"}, [1, 3]),
            ({"hist_access_type": "search", "pattern": "1*", "n": 2}, [3, 4]),
            ({"hist_access_type": "search", "pattern": "*+*", "unique": True}, [3, 4]),
            ({"hist_access_type": "search", "pattern": '*"?";'}, [2]),
            ({"hist_access_type": "search", "pattern": "+"}, []),
            ({"hist_access_type": "search"}, [1, 2, 3, 4, 5]),
        ]:
            with self.subTest(**query):
                self.assertEqual([count for _, count, _ in self.reply(self.kc.history(**query))["history"]], counts)
        with_outputs = self.reply(self.kc.history(output=True, start=4))["history"]
        self.assertEqual(with_outputs, [[1, 4, ["1 + 22", "23"]], [1, 5, ["missing", None]]])

    def test_the_cursor_counts_code_points(self) -> None:
        before = 'let a = "😀𨭎é"; '
        code = before + "demo_coh + evaluate"
        reply = self.reply(self.kc.complete(code, len(before) + 8))
        self.assertEqual(reply["matches"], ["demo_cohort"])
        self.assertEqual((reply["cursor_start"], reply["cursor_end"]), (len(before), len(before) + 8))
        help_text = self.reply(self.kc.inspect(code, len(before) + 12))["data"]["text/plain"]
        self.assertTrue(help_text.startswith("evaluate"), help_text)
        self.assertEqual(self.reply(self.kc.complete(code, 1000))["cursor_end"], len(code))

    def test_the_heartbeat_echoes_also_while_a_cell_runs(self) -> None:
        with self.km.connect_hb() as heart:
            for beat in [[b"ping"], [b"\x00\xff", b"two frames"]]:
                heart.send_multipart(beat)
                self.assertTrue(heart.poll(60_000))
                self.assertEqual(heart.recv_multipart(), beat)
                if len(beat) == 1:
                    self.start_endless_cell()

    def test_an_unknown_comm_is_closed_and_never_listed(self) -> None:
        opened = self.send("comm_open", {"comm_id": "c1", "target_name": "jupyter.widget.control", "data": {}})
        self.assertEqual(self.outputs(opened), [("comm_close", {"comm_id": "c1", "data": {}})])
        for kind in ["comm_msg", "comm_close", "comm_open"]:
            self.assertEqual(self.outputs(self.send(kind, {"data": {}})), [])
        for target in [None, "jupyter.widget"]:
            self.assertEqual(self.reply(self.kc.comm_info(target)), {"status": "ok", "comms": {}})

    def test_a_failure_aborts_only_the_cells_that_were_waiting(self) -> None:
        for fields, status, count in [({}, "aborted", 1), ({"stop_on_error": False}, "ok", 4)]:
            failing = self.send("execute_request", {"code": "sleep(0.5); missing", **fields})
            question, waiting = self.kc.is_complete("1"), self.kc.execute("2")
            self.assertEqual(self.reply(failing)["status"], "error")
            self.assertEqual(self.reply(question)["status"], "complete")
            reply = self.reply(waiting)
            self.assertEqual((reply["status"], reply["execution_count"]), (status, count))
            self.assertEqual(bool(self.outputs(waiting)), status == "ok")
            self.assertEqual(self.run_cell("3")[0]["status"], "ok")

    def test_unsupported_and_malformed_requests_get_an_error_on_their_own_channel(self) -> None:
        for channel in ["shell", "control"]:
            for kind, content, says in [
                ("debug_request", {"type": "request", "seq": 1, "command": "debugInfo"}, "does not support"),
                ("create_subshell_request", {}, "does not support"),
                ("usage_request", {}, "does not support"),
                ("execute_request", {}, "`code`"),
                ("execute_request", {"code": "1", "silent": "no"}, "malformed"),
                ("execute_request", b"{not JSON", "malformed"),
                ("complete_request", {"code": "a", "cursor_pos": -1}, "malformed"),
                ("inspect_request", {"code": "\ud83d"}, "malformed"),
                ("is_complete_request", [], "malformed"),
                ("history_request", {"hist_access_type": "all"}, "`range`"),
                ("shutdown_request", {"restart": "perhaps"}, "malformed"),
            ]:
                with self.subTest(channel=channel, kind=kind, content=content):
                    reply, _ = self.ask(kind, content, channel)
                    self.assertEqual((reply["status"], reply["ename"]), ("error", "Error"))
                    self.assertIn(says, reply["evalue"])
                    self.assertEqual(reply.get("execution_count"), 0 if kind == "execute_request" else None)

    def test_frames_that_are_no_message_do_no_harm(self) -> None:
        socket, parts = self.kc.shell_channel.socket, [b"[]", b"{}", b"{}", b"{}"]
        for frames in [[b"hello"], [b"<IDS|MSG>"], [b"<IDS|MSG>", self.kc.session.sign(parts), *parts]]:
            socket.send_multipart(frames)
        self.assertEqual(self.run_cell("1")[0]["status"], "ok")

    def test_connect_gives_the_ports(self) -> None:
        ports = {key: port for key, port in self.km.get_connection_info().items() if key.endswith("_port")}
        self.assertEqual(self.ask("connect_request", {})[0], {"status": "ok", **ports})

    def test_control_answers_and_interrupts_while_a_cell_runs(self) -> None:
        running, waiting = self.start_endless_cell(), self.kc.execute("1")
        self.assertEqual(self.ask("kernel_info_request", {}, "control")[0]["implementation"], "connectolab")
        self.assertEqual(self.ask("debug_request", {}, "control")[0]["status"], "error")
        self.assertEqual(self.ask("interrupt_request", {}, "control"), ({"status": "ok"}, []))
        self.assertEqual(self.reply(running)["ename"], "Interrupted")
        self.assertEqual(self.reply(waiting)["status"], "aborted")

    @unittest.skipIf(os.name == "nt", "Windows has no such signal")
    def test_a_signal_interrupts_too(self) -> None:
        running = self.start_endless_cell()
        self.km.signal_kernel(signal.SIGINT)
        self.assertEqual(self.reply(running)["ename"], "Interrupted")

    def test_an_interrupt_of_nothing_spares_the_next_cell(self) -> None:
        self.ask("interrupt_request", {}, "control")
        self.assertEqual(self.run_cell("for i in 0..10000 {} 1")[0]["status"], "ok")

    def test_a_shutdown_on_control_does_not_wait_for_the_cell(self) -> None:
        self.start_endless_cell()
        self.assertEqual(self.ask("shutdown_request", {"restart": True}, "control")[0], {"status": "ok", "restart": True})
        self.assertEqual(self.km.provisioner.process.wait(60), 0)

    def test_a_shutdown_on_shell_works_as_it_used_to(self) -> None:
        self.assertEqual(self.ask("shutdown_request", {})[0], {"status": "ok", "restart": False})
        self.assertEqual(self.km.provisioner.process.wait(60), 0)


class Tools(unittest.TestCase):
    """nbconvert and papermill, as commands."""

    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        # The package and its entry points, as installing the wheel leaves them.
        points = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["entry-points"]
        lines = [f"[{group}]\n{name} = {target}\n" for group, own in points.items() for name, target in own.items()]
        (self.folder / "connectolab-0.dist-info").mkdir()
        (self.folder / "connectolab-0.dist-info/entry_points.txt").write_text("".join(lines))
        self.path = os.pathsep.join([str(self.folder), str(ROOT / "packaging")])

    def run_tool(self, cells, *command, status=0):
        kernel = {"name": "connectolab", "display_name": "Connectolab (Rhai)", "language": "rhai"}
        nbformat.write(new_notebook(cells=cells, metadata={"kernelspec": kernel}), self.folder / "in.ipynb")
        environment = os.environ | {"PYTHONPATH": self.path, "PYTHONDONTWRITEBYTECODE": "1"}
        done = subprocess.run([sys.executable, "-m", *command], cwd=self.folder, env=environment, capture_output=True, text=True)
        self.assertEqual(done.returncode, status, done.stderr)
        return done.stdout + done.stderr

    def test_nbconvert_executes_a_notebook_into_a_page(self) -> None:
        codes = ["print(`six ${2 * 3}`)", "missing", f"{COHORT}.participants", "scatter([1, 2], [2, 1])"]
        cells = [new_code_cell(code) for code in codes]
        command = ["nbconvert", "--execute", "--to", "html", "in.ipynb"]
        self.assertIn("CellExecutionError", self.run_tool(cells, *command, status=1))
        self.run_tool(cells, *command, "--allow-errors")
        page = (self.folder / "in.html").read_text()
        for part in ["six 6", "<table", "sub-004", "image/svg+xml"]:
            self.assertTrue(part in page, part)

    def test_papermill_passes_parameters_of_every_type(self) -> None:
        text = 'a "b" \\ `${c}` \n é😀'
        more = {"sizes": [1, -2.5, 1e-07], "options": {"a b": {"on": True}}, "nothing": None, "text": text}
        defaults = 'let folds = 5; // How many\nlet site = "a;//b";\n' + "".join(f"let {name} = 0;\n" for name in more)
        cells = [
            new_code_cell(defaults, metadata={"tags": ["parameters"]}),
            new_code_cell('print(#{ all: [folds, site, sizes, options, nothing] }.to_json()); print(text);'),
        ]
        command = ["papermill", "in.ipynb", "out.ipynb", "-p", "folds", "3", "-r", "site", "2024_01"]
        told = self.run_tool(cells, *command, "-y", json.dumps(more, ensure_ascii=False).replace("1e-07", "1.0e-07"), "-p", "fodls", "2")
        self.assertEqual(told.count("unknown parameter"), 1, told)
        outputs = nbformat.read(self.folder / "out.ipynb", 4).cells[-1].outputs
        values, printed = "".join(output.text for output in outputs).split("\n", 1)
        self.assertEqual(json.loads(values)["all"], [3, "2024_01", more["sizes"], more["options"], None])
        self.assertEqual(printed, text + "\n")
        told = self.run_tool(cells, "papermill", "--help-notebook", "in.ipynb")
        self.assertRegex(told, r"folds: .*\(default 5\)\s+How many")
        self.assertIn('(default "a;//b")', told)

    def test_papermill_stops_at_the_cell_that_fails(self) -> None:
        cells = [new_code_cell(code) for code in ["1", 'throw "no good"', "3"]]
        self.assertIn('Exception encountered at "In [2]"', self.run_tool(cells, "papermill", "in.ipynb", "out.ipynb", status=1))


if __name__ == "__main__":
    unittest.main()
