// A crew's phone reports where it is, and goes on working with no signal.
import "./snapshot.js";
import "./stamps.js";
import "./stranded.js";
import "./track.js";
