import "./alarms.js";
import "./census.js";
import "./chimes.js";
import "./forms.js";
import "./live.js";
import "./locate.js";
import "./polls.js";
import "./push.js";
import "./question.js";
import "./snapshot.js";
import "./stamps.js";
import { restoreDraft } from "./drafts.js";
import { drawn } from "./page.js";
import { connect } from "./stream.js";

restoreDraft();
document.querySelector("main [data-announce]")?.focus();
drawn(document.querySelector("main"));
connect();
