// For whoever may ask where an ambulance should go.
import "./locate.js";
import "./news.js";
import "./question.js";
