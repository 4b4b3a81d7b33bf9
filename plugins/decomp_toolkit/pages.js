"use strict";
// What the pages' scripts share. Names from the model are only ever set as `textContent`.

const element = (id) => document.getElementById(id);

// Calls `present` with the page's data, and then marks the page as ready.
async function withData(present) {
  const letters = atob(element("data").textContent);
  const bytes = new Uint8Array(letters.length).map((_, i) => letters.charCodeAt(i));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  present(await new Response(stream).json());
  document.body.dataset.ready = "true";
}

