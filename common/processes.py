import gc
import os
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

OBJECTS_BETWEEN_COLLECTIONS = 100_000


def die_with_parent() -> None:
    """For pool workers, which would otherwise wait for ever after their parent is killed."""
    parent = os.getppid()

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def rare_collections() -> Iterator[None]:
    """Bulk work keeps most objects that it makes, and by default Python looks them over for garbage every 700."""
    usual = gc.get_threshold()
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS, 5, 5)
    try:
        yield
    finally:
        gc.set_threshold(*usual)
