"""A thread that exists only while it has work."""

import threading


class OnDemandThread:
    """Subclasses keep their queue under `_lock` and call `_wake` after adding to it."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._lock = threading.Condition()
        self._thread: threading.Thread | None = None
        self._ended: threading.Thread | None = None
        self._closed = False

    @property
    def is_current(self) -> bool:
        """Whether the caller runs on this thread, and so must not wait for it."""
        return threading.current_thread() is self._thread

    def close(self) -> None:
        """Drop what is queued, and wait for the slice of work in progress."""
        with self._lock:
            self._closed = True
            self._lock.notify_all()
            threads = (self._thread, self._ended)
        for thread in threads:
            if thread is not None and thread is not threading.current_thread():
                thread.join()

    def _wake(self) -> None:
        if self._thread is None and not self._closed:
            self._thread = threading.Thread(target=self._loop, name=self._name, daemon=True)
            self._thread.start()
        self._lock.notify_all()

    def _loop(self) -> None:
        while True:
            with self._lock:
                if not self._lock.wait_for(lambda: self._closed or self._has_work(), 0.5) or self._closed:
                    self._thread, self._ended = None, self._thread
                    return
            self._work()

    def _has_work(self) -> bool:
        """Called with the lock held."""
        raise NotImplementedError

    def _work(self) -> None:
        """Do one slice. Called without the lock."""
        raise NotImplementedError
