// Runs on the audio thread, and hands the page a quarter of a second of interleaved samples at a time.
registerProcessor("capture", class extends AudioWorkletProcessor {
  buffer = null;

  process([input]) {
    if (!input.length) return true;
    const channels = input.length, frames = input[0].length;
    if (!this.buffer) {
      this.buffer = new Float32Array(Math.ceil(sampleRate / 4 / frames) * frames * channels);
      this.filled = 0;
      this.frame = currentFrame;
    }
    for (let i = 0; i < frames; i++) for (const channel of input) this.buffer[this.filled++] = channel[i];
    if (this.filled >= this.buffer.length) {
      this.port.postMessage({ frame: this.frame, channels, samples: this.buffer }, [this.buffer.buffer]);
      this.buffer = null;
    }
    return true;
  }
});
