// Answers can arrive in any order. This shows none after a newer one.

/**
 * A new request ends the ones before it. With `overlapping` the oldest of them runs on, so that a slider
 * which moves faster than the service answers still redraws.
 */
export function inOrder({ overlapping }) {
  let running = [];

  function end(requests) {
    for (const request of requests) request.abort();
    running = running.filter((request) => !requests.includes(request));
  }

  async function start({ load, show, fail }) {
    end(running.slice(overlapping ? 1 : 0));
    const request = new AbortController();
    running.push(request);
    try {
      const loaded = await load(request.signal);
      if (request.signal.aborted) return;
      end(running.slice(0, running.indexOf(request)));
      show(loaded, running.length === 1);
    } catch (problem) {
      if (running.at(-1) === request) fail(problem);
    } finally {
      end([request]);
    }
  }

  return { start, abandon: () => end(running) };
}
