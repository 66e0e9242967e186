// Questions to the routes in kicviz/ui/server.py.

export async function ask(question, query, signal) {
  try {
    const url = new URL(`../${question}`, import.meta.url);
    const response = await fetch(url, { method: "POST", body: JSON.stringify(query), signal });
    return { ...(await response.json()), failed: !response.ok };
  } catch {
    return { error: "The server cannot be reached.", failed: true };
  }
}

export function unpack(text, Type = Float32Array) {
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = binary.charCodeAt(i);
  return new Type(bytes.buffer);
}

// Keeps at most one question open. Of those that come up meanwhile, only the last is ever asked.
export class Latest {
  #next = null;
  #abort = new AbortController();
  busy = false;

  constructor(question, onAnswer) {
    this.question = question;
    this.onAnswer = onAnswer;
  }

  async ask(query) {
    this.#next = query;
    while (this.#next && !this.busy) {
      const asked = this.#next;
      this.#next = null;
      this.busy = true;
      const answer = await ask(this.question, asked, this.#abort.signal);
      this.busy = false;
      if (this.#abort.signal.aborted) return;
      this.onAnswer(answer, asked);
    }
  }

  close() {
    this.#abort.abort();
  }
}
