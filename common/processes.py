import os
import threading
import time


def die_with_parent() -> None:
    """For pool workers, which would otherwise wait for ever after their parent is killed."""
    parent = os.getppid()

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
