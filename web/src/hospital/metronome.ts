// A worker. A hidden tab's own timers may fire only once a minute, and a worker's are not slowed.

setInterval(() => postMessage(null), 1000);
