"""The Rhai kernel, against jupyter_kernel_test and a real client. `.ci/notebooks` installs the kernel and runs this."""

import unittest
from collections.abc import Iterator
from typing import Any, ClassVar

import jupyter_kernel_test
import zmq
from jupyter_client.session import Session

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
    supported_history_operations: Any = ("tail", "range")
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


if __name__ == "__main__":
    unittest.main()
