CREATE TABLE tuner_compare_answers (
	entry VARCHAR(32) NOT NULL,
	run INTEGER NOT NULL,
	x BLOB NOT NULL,
	seconds DOUBLE NOT NULL,
	evaluations INTEGER NOT NULL,
	PRIMARY KEY (entry, run)
);
INSERT INTO "tuner_compare_answers" VALUES('6f9d138c74791ac6aebd36aa3b4b66ef',0,X'642F5BEDD1CD3340BC55950A698F3340',6.89533000695519149303e-04,100);
INSERT INTO "tuner_compare_answers" VALUES('6f9d138c74791ac6aebd36aa3b4b66ef',1,X'D33C6188D99C32409FE3F59867413340',1.00332199872354976832e-03,100);
CREATE TABLE tuner_compare_entries (
	entry VARCHAR(32) NOT NULL,
	format INTEGER NOT NULL,
	identity_json TEXT NOT NULL,
	PRIMARY KEY (entry)
);
INSERT INTO "tuner_compare_entries" VALUES('6f9d138c74791ac6aebd36aa3b4b66ef',1,'{"budget": 100, "dimension": 2, "heuristic": "rpso", "heuristic_code": null, "parameters": {"cognitive": 1.0, "inertia": 0.7, "inner_samples": 5, "particles": 4, "social": 1.0}, "problem": "sphere", "seed": 0}');
CREATE TABLE tuner_compare_scores (
	entry VARCHAR(32) NOT NULL,
	run INTEGER NOT NULL,
	method VARCHAR(16) NOT NULL,
	evaluations INTEGER NOT NULL,
	x_digest VARCHAR(16) NOT NULL,
	value DOUBLE NOT NULL,
	PRIMARY KEY (entry, run, method, evaluations, x_digest)
);
INSERT INTO "tuner_compare_scores" VALUES('6f9d138c74791ac6aebd36aa3b4b66ef',0,'search',60,'547c2d48a22b36f1',2.1948634916303952913e+00);
INSERT INTO "tuner_compare_scores" VALUES('6f9d138c74791ac6aebd36aa3b4b66ef',1,'search',60,'45fbf2fb31b7e5b6',6.62783190704980906815e+00);
INSERT INTO "tuner_compare_scores" VALUES('6f9d138c74791ac6aebd36aa3b4b66ef',0,'sample',300,'547c2d48a22b36f1',2.11254702245759284906e+00);
INSERT INTO "tuner_compare_scores" VALUES('6f9d138c74791ac6aebd36aa3b4b66ef',1,'sample',300,'45fbf2fb31b7e5b6',6.54377416980193249429e+00);
