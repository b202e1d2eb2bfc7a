BEGIN TRANSACTION;
CREATE TABLE alembic_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "alembic_version" VALUES('v3.2.0.a');
CREATE TABLE studies (
	study_id INTEGER NOT NULL, 
	study_name VARCHAR(512) NOT NULL, 
	PRIMARY KEY (study_id)
);
INSERT INTO "studies" VALUES(1,'res-2d');
CREATE TABLE study_directions (
	study_direction_id INTEGER NOT NULL, 
	direction VARCHAR(8) NOT NULL, 
	study_id INTEGER NOT NULL, 
	objective INTEGER NOT NULL, 
	PRIMARY KEY (study_direction_id), 
	UNIQUE (study_id, objective), 
	FOREIGN KEY(study_id) REFERENCES studies (study_id)
);
INSERT INTO "study_directions" VALUES(1,'MINIMIZE',1,0);
CREATE TABLE study_system_attributes (
	study_system_attribute_id INTEGER NOT NULL, 
	study_id INTEGER, 
	"key" VARCHAR(512), 
	value_json TEXT, 
	PRIMARY KEY (study_system_attribute_id), 
	UNIQUE (study_id, "key"), 
	FOREIGN KEY(study_id) REFERENCES studies (study_id)
);
INSERT INTO "study_system_attributes" VALUES(1,1,'study:metric_names','["score"]');
INSERT INTO "study_system_attributes" VALUES(2,1,'dashboard:note_ver','2');
INSERT INTO "study_system_attributes" VALUES(3,1,'dashboard:note_str:0','"## res in 2 dimensions\n\n**The exported set is trial 3.** Over the tuning problems, the winner beats the shipped parameters. The first 20 sets are random, so the model proposed none.\n\nA trial is one parameter set, run once with 100 evaluations on each of sphere. The attribute `result:<problem>` is the mean worst case at the answers of those runs, and `mean_rank` is the set''s rank within its `generation`, averaged over the problems.\n\nThe objective value is a **score**: the mean over the problems of asinh((result \u2212 centre) / spread), where centre and spread are the median and the interquartile range of the random first sets. Lower is better, and 0 is a typical random set.\n\nSingle runs are partly luck. So when the study ends, each score is replaced by what the model expects of that set in the light of all trials. If fresh runs kept the shipped set, scores below its own are raised to it.\n\n`tuner tune` updates what this note says of the winner, and keeps what you add."');
INSERT INTO "study_system_attributes" VALUES(4,1,'dashboard:plot_data:progress-by-problem:0','"{\"data\":[{\"legendgroup\":\"median set\",\"line\":{\"color\":\"#e8833a\"},\"mode\":\"lines+markers\",\"name\":\"median set\",\"showlegend\":true,\"y\":[1.0859494753451582,1.0841029374797375],\"type\":\"scatter\",\"xaxis\":\"x\",\"yaxis\":\"y\"},{\"legendgroup\":\"best set\",\"line\":{\"color\":\"#2b7bba\"},\"mode\":\"lines+markers\",\"name\":\"best set\",\"showlegend\":true,\"y\":[1.0747876473395506,1.0685907929157763],\"type\":\"scatter\",\"xaxis\":\"x\",\"yaxis\":\"y\"}],\"layout\":{\"template\":{\"data\":{\"scatter\":[{\"type\":\"scatter\"}]}},\"xaxis\":{\"anchor\":\"y\",\"domain\":[0.0,0.45],\"title\":{\"text\":\"generation\"}},\"yaxis\":{\"anchor\":\"x\",\"domain\":[0.0,1.0]},\"xaxis2\":{\"anchor\":\"y2\",\"domain\":[0.55,1.0],\"title\":{\"text\":\"generation\"}},\"yaxis2\":{\"anchor\":\"x2\",\"domain\":[0.0,1.0]},\"annotations\":[{\"font\":{\"size\":16},\"showarrow\":false,\"text\":\"sphere\",\"x\":0.225,\"xanchor\":\"center\",\"xref\":\"paper\",\"y\":1.0,\"yanchor\":\"bottom\",\"yref\":\"paper\"}],\"title\":{\"text\":\"Mean worst case on each problem, by generation\"}}}"');
CREATE TABLE study_user_attributes (
	study_user_attribute_id INTEGER NOT NULL, 
	study_id INTEGER, 
	"key" VARCHAR(512), 
	value_json TEXT, 
	PRIMARY KEY (study_user_attribute_id), 
	UNIQUE (study_id, "key"), 
	FOREIGN KEY(study_id) REFERENCES studies (study_id)
);
INSERT INTO "study_user_attributes" VALUES(1,1,'tuner:plan','{"format": 2, "versions": {"robust-tuner": "0.1.0", "numba": "0.68.1", "numpy": "2.4.6", "optuna": "5.1.0"}, "task": {"heuristic": "res", "dimension": 2, "problems": ["sphere"], "budget": 100, "seed": 0, "score_method": "sample", "score_evaluations": 5000, "sampler": "model", "population": 2, "generations": 2, "runs": 1, "space": {"starts": {"low": 1, "high": 64, "log": true}, "pairs": {"low": 2, "high": 48, "log": true}, "first_blur": {"low": 0.03, "high": 0.7, "log": true}, "step_limit": {"low": 0.2, "high": 4.0, "log": true}, "caution": {"low": 0.0, "high": 1.0, "log": false}, "finish_share": {"low": 0.2, "high": 0.95, "log": false}, "pool_size": {"low": 2, "high": 48, "log": true}, "walk_length": {"low": 8, "high": 300, "log": true}, "cliff_share": {"low": 0.05, "high": 0.7, "log": false}, "blur_ratio": {"low": 0.1, "high": 1.0, "log": true}}, "problem_files": {}, "heuristic_code": null, "effort": 4, "from_scratch": false, "planned": []}}');
INSERT INTO "study_user_attributes" VALUES(2,1,'tuner:result','{"generations": 2, "finalists": [3], "trial": 3, "parameters": {"starts": 19, "pairs": 2, "first_blur": 0.5650860613077147, "step_limit": 0.2705608024629173, "caution": 0.5337714131396524, "finish_share": 0.7664467305940064, "pool_size": 5, "walk_length": 111, "cliff_share": 0.21063421001528704, "blur_ratio": 0.10528431724008912}, "shipped": {"starts": 2, "pairs": 2, "first_blur": 0.3303845142827831, "step_limit": 1.0396502711131206, "caution": 0.2261122573525215, "finish_share": 0.5996955522176578, "pool_size": 6, "walk_length": 60, "cliff_share": 0.2, "blur_ratio": 0.5}, "validation": {"runs": 6, "verdict": "better", "problems": {"sphere": {"held_out": false, "tuned": {"mean": 1.0728890438643561, "margin": 0.02205559713402637}, "shipped": {"mean": 1.1444540918156798, "margin": 0.03908156145838978}, "verdict": "better"}, "rastrigin": {"held_out": true, "tuned": {"mean": 40.93524602726329, "margin": 0.8470854216075983}, "shipped": {"mean": 42.14411258777488, "margin": 3.2904385831408383}, "verdict": "unclear"}, "multipeak-f1": {"held_out": true, "tuned": {"mean": -0.2620106528869304, "margin": 0.02690473373855902}, "shipped": {"mean": -0.36083700125553103, "margin": 0.09831120897369011}, "verdict": "unclear"}, "multipeak-f2": {"held_out": true, "tuned": {"mean": -0.4160614575236868, "margin": 0.1314160277769711}, "shipped": {"mean": -0.3286580028633927, "margin": 0.405421920817111}, "verdict": "unclear"}, "branke": {"held_out": true, "tuned": {"mean": 0.45201441931770575, "margin": 0.019664307662537225}, "shipped": {"mean": 0.4405602982753119, "margin": 0.009466858052988858}, "verdict": "unclear"}, "pickelhaube": {"held_out": true, "tuned": {"mean": 0.5689587841179855, "margin": 0.17050487017271895}, "shipped": {"mean": 0.6778693913640356, "margin": 0.14681678282771476}, "verdict": "unclear"}, "heaviside-sphere": {"held_out": true, "tuned": {"mean": 0.1588547450004867, "margin": 0.04004581277175058}, "shipped": {"mean": 0.7233913491111013, "margin": 0.518774467197335}, "verdict": "better"}, "sawtooth": {"held_out": true, "tuned": {"mean": 0.5640957080114057, "margin": 0.21022593287967886}, "shipped": {"mean": 0.5118092830291641, "margin": 0.14825116465409482}, "verdict": "unclear"}, "ackley": {"held_out": true, "tuned": {"mean": 9.737737337468817, "margin": 0.4570846436400723}, "shipped": {"mean": 10.078733488203689, "margin": 0.5134654350015194}, "verdict": "unclear"}, "rosenbrock": {"held_out": true, "tuned": {"mean": 10.502621753226721, "margin": 3.9256020801076237}, "shipped": {"mean": 11.871397903548193, "margin": 6.114545261526084}, "verdict": "unclear"}, "polynomial": {"held_out": true, "tuned": {"mean": 12.919072590271009, "margin": 11.24630925431022}, "shipped": {"mean": 15.634940545006666, "margin": 10.10455827081056}, "verdict": "unclear"}}}, "caveats": ["The first 20 sets are random, so the model proposed none."]}');
CREATE TABLE trial_heartbeats (
	trial_heartbeat_id INTEGER NOT NULL, 
	trial_id INTEGER NOT NULL, 
	heartbeat DATETIME NOT NULL, 
	PRIMARY KEY (trial_heartbeat_id), 
	UNIQUE (trial_id), 
	FOREIGN KEY(trial_id) REFERENCES trials (trial_id)
);
CREATE TABLE trial_intermediate_values (
	trial_intermediate_value_id INTEGER NOT NULL, 
	trial_id INTEGER NOT NULL, 
	step INTEGER NOT NULL, 
	intermediate_value FLOAT, 
	intermediate_value_type VARCHAR(7) NOT NULL, 
	PRIMARY KEY (trial_intermediate_value_id), 
	UNIQUE (trial_id, step), 
	FOREIGN KEY(trial_id) REFERENCES trials (trial_id)
);
CREATE TABLE trial_params (
	param_id INTEGER NOT NULL, 
	trial_id INTEGER, 
	param_name VARCHAR(512), 
	param_value FLOAT, 
	distribution_json TEXT, 
	PRIMARY KEY (param_id), 
	UNIQUE (trial_id, param_name), 
	FOREIGN KEY(trial_id) REFERENCES trials (trial_id)
);
INSERT INTO "trial_params" VALUES(1,1,'starts',2.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 1, "high": 64}}');
INSERT INTO "trial_params" VALUES(2,1,'pairs',2.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 2, "high": 48}}');
INSERT INTO "trial_params" VALUES(3,1,'first_blur',3.30384514282783092742e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.03, "high": 0.7, "log": true}}');
INSERT INTO "trial_params" VALUES(4,1,'step_limit',1.03965027111312058316e+00,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.2, "high": 4.0, "log": true}}');
INSERT INTO "trial_params" VALUES(5,1,'caution',2.26112257352521495157e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 1.0, "log": false}}');
INSERT INTO "trial_params" VALUES(6,1,'finish_share',5.99695552217657801286e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.2, "high": 0.95, "log": false}}');
INSERT INTO "trial_params" VALUES(7,1,'pool_size',6.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 2, "high": 48}}');
INSERT INTO "trial_params" VALUES(8,1,'walk_length',60.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 8, "high": 300}}');
INSERT INTO "trial_params" VALUES(9,1,'cliff_share',0.2,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.05, "high": 0.7, "log": false}}');
INSERT INTO "trial_params" VALUES(10,1,'blur_ratio',0.5,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.1, "high": 1.0, "log": true}}');
INSERT INTO "trial_params" VALUES(11,2,'starts',1.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 1, "high": 64}}');
INSERT INTO "trial_params" VALUES(12,2,'pairs',5.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 2, "high": 48}}');
INSERT INTO "trial_params" VALUES(13,2,'first_blur',0.0852457532561013,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.03, "high": 0.7, "log": true}}');
INSERT INTO "trial_params" VALUES(14,2,'step_limit',3.24996350940824629827e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.2, "high": 4.0, "log": true}}');
INSERT INTO "trial_params" VALUES(15,2,'caution',8.16603178451211109134e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 1.0, "log": false}}');
INSERT INTO "trial_params" VALUES(16,2,'finish_share',6.29327334134579752245e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.2, "high": 0.95, "log": false}}');
INSERT INTO "trial_params" VALUES(17,2,'pool_size',9.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 2, "high": 48}}');
INSERT INTO "trial_params" VALUES(18,2,'walk_length',38.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 8, "high": 300}}');
INSERT INTO "trial_params" VALUES(19,2,'cliff_share',1.19959437305874425105e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.05, "high": 0.7, "log": false}}');
INSERT INTO "trial_params" VALUES(20,2,'blur_ratio',1.68602720368179498366e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.1, "high": 1.0, "log": true}}');
INSERT INTO "trial_params" VALUES(21,3,'starts',62.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 1, "high": 64}}');
INSERT INTO "trial_params" VALUES(22,3,'pairs',7.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 2, "high": 48}}');
INSERT INTO "trial_params" VALUES(23,3,'first_blur',7.15739179051865237468e-02,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.03, "high": 0.7, "log": true}}');
INSERT INTO "trial_params" VALUES(24,3,'step_limit',5.60841909551367590047e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.2, "high": 4.0, "log": true}}');
INSERT INTO "trial_params" VALUES(25,3,'caution',5.06730055789495370532e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 1.0, "log": false}}');
INSERT INTO "trial_params" VALUES(26,3,'finish_share',5.74912697123252325326e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.2, "high": 0.95, "log": false}}');
INSERT INTO "trial_params" VALUES(27,3,'pool_size',43.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 2, "high": 48}}');
INSERT INTO "trial_params" VALUES(28,3,'walk_length',86.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 8, "high": 300}}');
INSERT INTO "trial_params" VALUES(29,3,'cliff_share',4.12228294520711413539e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.05, "high": 0.7, "log": false}}');
INSERT INTO "trial_params" VALUES(30,3,'blur_ratio',3.93614340862050771097e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.1, "high": 1.0, "log": true}}');
INSERT INTO "trial_params" VALUES(31,4,'starts',19.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 1, "high": 64}}');
INSERT INTO "trial_params" VALUES(32,4,'pairs',2.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 2, "high": 48}}');
INSERT INTO "trial_params" VALUES(33,4,'first_blur',5.65086061307714659918e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.03, "high": 0.7, "log": true}}');
INSERT INTO "trial_params" VALUES(34,4,'step_limit',2.70560802462917304733e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.2, "high": 4.0, "log": true}}');
INSERT INTO "trial_params" VALUES(35,4,'caution',5.33771413139652373125e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.0, "high": 1.0, "log": false}}');
INSERT INTO "trial_params" VALUES(36,4,'finish_share',7.66446730594006364611e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.2, "high": 0.95, "log": false}}');
INSERT INTO "trial_params" VALUES(37,4,'pool_size',5.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 2, "high": 48}}');
INSERT INTO "trial_params" VALUES(38,4,'walk_length',111.0,'{"name": "IntDistribution", "attributes": {"log": true, "step": 1, "low": 8, "high": 300}}');
INSERT INTO "trial_params" VALUES(39,4,'cliff_share',2.10634210015287037798e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.05, "high": 0.7, "log": false}}');
INSERT INTO "trial_params" VALUES(40,4,'blur_ratio',1.05284317240089117517e-01,'{"name": "FloatDistribution", "attributes": {"step": null, "low": 0.1, "high": 1.0, "log": true}}');
CREATE TABLE trial_system_attributes (
	trial_system_attribute_id INTEGER NOT NULL, 
	trial_id INTEGER, 
	"key" VARCHAR(512), 
	value_json TEXT, 
	PRIMARY KEY (trial_system_attribute_id), 
	UNIQUE (trial_id, "key"), 
	FOREIGN KEY(trial_id) REFERENCES trials (trial_id)
);
CREATE TABLE trial_user_attributes (
	trial_user_attribute_id INTEGER NOT NULL, 
	trial_id INTEGER, 
	"key" VARCHAR(512), 
	value_json TEXT, 
	PRIMARY KEY (trial_user_attribute_id), 
	UNIQUE (trial_id, "key"), 
	FOREIGN KEY(trial_id) REFERENCES trials (trial_id)
);
INSERT INTO "trial_user_attributes" VALUES(1,1,'generation','0');
INSERT INTO "trial_user_attributes" VALUES(2,1,'mean_rank','2.0');
INSERT INTO "trial_user_attributes" VALUES(3,1,'result:sphere','1.097111303350766');
INSERT INTO "trial_user_attributes" VALUES(4,2,'generation','0');
INSERT INTO "trial_user_attributes" VALUES(5,2,'mean_rank','1.0');
INSERT INTO "trial_user_attributes" VALUES(6,2,'result:sphere','1.0747876473395506');
INSERT INTO "trial_user_attributes" VALUES(7,3,'generation','1');
INSERT INTO "trial_user_attributes" VALUES(8,3,'mean_rank','2.0');
INSERT INTO "trial_user_attributes" VALUES(9,3,'result:sphere','1.0996150820436985');
INSERT INTO "trial_user_attributes" VALUES(10,4,'generation','1');
INSERT INTO "trial_user_attributes" VALUES(11,4,'mean_rank','1.0');
INSERT INTO "trial_user_attributes" VALUES(12,4,'result:sphere','1.0685907929157763');
CREATE TABLE trial_values (
	trial_value_id INTEGER NOT NULL, 
	trial_id INTEGER NOT NULL, 
	objective INTEGER NOT NULL, 
	value FLOAT, 
	value_type VARCHAR(7) NOT NULL, 
	PRIMARY KEY (trial_value_id), 
	UNIQUE (trial_id, objective), 
	FOREIGN KEY(trial_id) REFERENCES trials (trial_id)
);
INSERT INTO "trial_values" VALUES(1,1,0,3.7246116189720041012e-01,'FINITE');
INSERT INTO "trial_values" VALUES(2,2,0,-3.22256307014737508609e-01,'FINITE');
INSERT INTO "trial_values" VALUES(3,3,0,4.48945208262060913018e-01,'FINITE');
INSERT INTO "trial_values" VALUES(4,4,0,-5.10935106978329112159e-01,'FINITE');
CREATE TABLE trials (
	trial_id INTEGER NOT NULL, 
	number INTEGER, 
	study_id INTEGER, 
	state VARCHAR(8) NOT NULL, 
	datetime_start DATETIME, 
	datetime_complete DATETIME, 
	PRIMARY KEY (trial_id), 
	FOREIGN KEY(study_id) REFERENCES studies (study_id)
);
INSERT INTO "trials" VALUES(1,0,1,'COMPLETE','2026-12-23 19:14:19.724235','2026-12-23 19:14:20.146652');
INSERT INTO "trials" VALUES(2,1,1,'COMPLETE','2026-12-23 19:14:19.724235','2026-12-23 19:14:20.146783');
INSERT INTO "trials" VALUES(3,2,1,'COMPLETE','2026-12-23 19:14:20.146846','2026-12-23 19:14:20.304325');
INSERT INTO "trials" VALUES(4,3,1,'COMPLETE','2026-12-23 19:14:20.146846','2026-12-23 19:14:20.304429');
CREATE TABLE tuner_outcomes (
	row_id INTEGER NOT NULL, 
	study_id INTEGER NOT NULL, 
	generations_done INTEGER NOT NULL, 
	kind VARCHAR(16) NOT NULL, 
	runs INTEGER NOT NULL, 
	digest VARCHAR(64) NOT NULL, 
	values_json TEXT NOT NULL, 
	PRIMARY KEY (row_id)
);
CREATE TABLE version_info (
	version_info_id INTEGER NOT NULL, 
	schema_version INTEGER, 
	library_version VARCHAR(256), 
	PRIMARY KEY (version_info_id), 
	CHECK (version_info_id=1)
);
INSERT INTO "version_info" VALUES(1,12,'5.1.0');
CREATE UNIQUE INDEX ix_studies_study_name ON studies (study_name);
CREATE INDEX ix_trials_study_id ON trials (study_id);
COMMIT;
