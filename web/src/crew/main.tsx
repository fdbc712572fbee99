document.title = "Rendezvous";
