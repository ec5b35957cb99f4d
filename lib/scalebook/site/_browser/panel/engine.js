// Running the model, one solve at a time: in a worker, or on the page if workers are refused.

// The worker's whole program. It is sent as text, since a page on disk may load no worker file.
function serve(makeModel) {
  const model = makeModel();
  self.onmessage = ({ data }) => {
    self.postMessage({ answer: model.solve(data, (count) => self.postMessage({ count })) });
  };
}

export function loadModel(source) {
  return new Promise((resolve, reject) => {
    const script = Object.assign(document.createElement("script"), { src: source });
    const fail = () => reject(new Error("The model's script did not load."));
    script.onload = () => (window.scalebookModel ? resolve(window.scalebookModel) : fail());
    script.onerror = fail;
    document.head.append(script);
  });
}

export class Engine {
  constructor(makeModel) {
    this.makeModel = makeModel;
    const program = new Blob([`(${serve})(${makeModel})`], { type: "text/javascript" });
    this.source = URL.createObjectURL(program);
    this.hasWorkers = true;
    this.isProven = false;
  }

  // The model's answer, or null if it was stopped.
  async solve(values, onProgress = () => {}) {
    if (this.hasWorkers) {
      try {
        return await this.inWorker(values, onProgress);
      } catch {
        this.stop();
        // What brought down a worker that had been running well could bring down the page.
        if (this.isProven) return { error: "Error", message: "The browser gave up on this solve." };
        this.hasWorkers = false;
      }
    }
    await new Promise((resolve) => setTimeout(resolve, 30)); // lets the page say that it is busy
    this.model ??= this.makeModel();
    return this.model.solve(values, () => {});
  }

  inWorker(values, onProgress) {
    return new Promise((resolve, reject) => {
      this.abandon = () => resolve(null);
      this.worker ??= new Worker(this.source);
      this.worker.onerror = (event) => {
        event.preventDefault();
        reject(event);
      };
      this.worker.onmessage = ({ data }) => {
        this.isProven = true;
        if (data.answer) resolve(data.answer);
        else onProgress(data.count);
      };
      this.worker.postMessage(values);
    });
  }

  stop() {
    this.worker?.terminate();
    this.worker = null;
    this.abandon?.();
  }
}
