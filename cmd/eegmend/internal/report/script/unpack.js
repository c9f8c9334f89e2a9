// Undoes what pack.go did.
"use strict";

const missingPoint = 1 << 19;

// inflate returns the bytes of gzip data that is given in base64.
async function inflate(text) {
  const packed = Uint8Array.from(atob(text), character => character.charCodeAt(0));
  const stream = new Response(packed).body.pipeThrough(new DecompressionStream("gzip"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

// varintsOf returns a function that reads the next of Go's signed varints.
function varintsOf(bytes) {
  let at = 0;
  return () => {
    let zigzag = 0;
    let hasMore = true;
    for (let shift = 0; hasMore; shift += 7) {
      const byte = bytes[at++];
      zigzag |= (byte & 0x7f) << shift;
      hasMore = byte >= 0x80;
    }
    return (zigzag >>> 1) ^ -(zigzag & 1);
  };
}

function readPoints(nextVarint, trace) {
  let steps = 0;
  return Array.from({ length: trace.count }, () => {
    const change = nextVarint();
    if (change === missingPoint) {
      return NaN;
    }
    steps += change;
    return steps * trace.step;
  });
}

// unpackSignal returns an event's signal, whose traces have the curves original and corrected, and perhaps removed.
async function unpackSignal(event) {
  const bytes = await inflate(event.signal);
  const lineEnd = bytes.indexOf("\n".charCodeAt(0));
  const signal = JSON.parse(new TextDecoder().decode(bytes.subarray(0, lineEnd)));
  const nextVarint = varintsOf(bytes.subarray(lineEnd + 1));

  signal.bipolar ??= [];
  for (const trace of [...signal.recorded, ...signal.bipolar]) {
    trace.original = readPoints(nextVarint, trace);
    trace.corrected = trace.original;
    if (trace.changed) {
      trace.removed = readPoints(nextVarint, trace);
      trace.corrected = trace.original.map((value, n) => value - trace.removed[n]);
    }
  }
  signal.closeUp = signal.closeUp.map(index => signal.recorded[index]);
  return signal;
}
