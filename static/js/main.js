import "./alarms.js";
import "./calls.js";
import "./census.js";
import "./chimes.js";
import "./console.js";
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
// As after a form that was sent by script: a scanner's next tag must land in its field, and replace the last.
const [first, refused] = ["[autofocus]", ".summary"].map((each) => document.querySelector(`main ${each}`));
if (!first || (refused && !first.value)) document.querySelector("main [data-announce]")?.focus();
else if (refused) first.select();
drawn(document.querySelector("main"));
connect();
